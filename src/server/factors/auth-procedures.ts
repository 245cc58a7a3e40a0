import { z } from "zod";
import { assertionSchema } from "@/contract/passkeys";
import { codeSchema } from "@/contract/users";
import { unseal } from "@/core/identity-provider/flow";
import {
  beginPasskeyReauthentication,
  beginPasskeySecondFactor,
  beginPasskeySignIn,
  givePasskeyAsSecondFactor,
  reauthenticateWithPasskey,
  signInWithPasskey,
} from "@/core/sign-in/by-passkey";
import { reauthenticateWithProvider } from "@/core/sign-in/by-provider";
import { reauthenticateWithMailedCode, sendMailedCode } from "@/core/sign-in/mailed-code";
import { randomSecret } from "@/platform/crypto";
import { sendSignInStep } from "@/server/authenticate";
import { readCookie, writeCookie, writeSessionCookie } from "@/server/cookies";
import type { HttpContext } from "@/server/http-context";
import { browserProcedure, publicProcedure, signInProcedure } from "@/server/trpc/procedures";

const answerSchema = z.object({ credential: assertionSchema });

/** Kept once set, so that a second tab does not spoil the first one's challenge. */
function browserSecretOf(http: HttpContext): string {
  const known = readCookie(http, "browser");
  if (known) return known;
  const secret = randomSecret();
  writeCookie(http, "browser", secret);
  return secret;
}

/** Signing in and re-authenticating by other means than a password. */
export const otherMethodProcedures = {
  passkey: {
    beginLogin: publicProcedure.mutation(({ ctx }) =>
      beginPasskeySignIn(ctx.core, browserSecretOf(ctx.http)),
    ),
    login: signInProcedure
      .input(answerSchema)
      .mutation(async ({ ctx: { core, http, browser }, input }) =>
        sendSignInStep(
          http,
          await signInWithPasskey(core, browser, browserSecretOf(http), input.credential),
        ),
      ),

    beginSecondFactor: signInProcedure.mutation(({ ctx }) =>
      beginPasskeySecondFactor(ctx.core, ctx.browser),
    ),
    secondFactor: signInProcedure
      .input(answerSchema)
      .mutation(async ({ ctx: { core, http, browser }, input }) =>
        sendSignInStep(http, await givePasskeyAsSecondFactor(core, browser, input.credential)),
      ),

    beginReauthenticate: browserProcedure.mutation(({ ctx }) =>
      beginPasskeyReauthentication(ctx.core, ctx.session),
    ),
    reauthenticate: browserProcedure
      .input(answerSchema)
      .mutation(async ({ ctx: { core, session, http }, input: { credential } }) => {
        const sessionCookie = await reauthenticateWithPasskey(
          core,
          session,
          http.client,
          credential,
        );
        await writeSessionCookie(http, sessionCookie);
      }),
  },

  mailedCode: {
    send: browserProcedure.mutation(({ ctx: { core, session, http } }) =>
      sendMailedCode(core, session, http.client),
    ),
    reauthenticate: browserProcedure
      .input(z.object({ mailedCode: codeSchema, code: codeSchema.optional() }))
      .mutation(async ({ ctx: { core, session, http }, input }) => {
        const sessionCookie = await reauthenticateWithMailedCode(core, session, http.client, input);
        await writeSessionCookie(http, sessionCookie);
      }),
  },

  provider: {
    /** Follows a trip through `/auth/oidc/reauthenticate`. */
    reauthenticate: browserProcedure
      .input(z.object({ code: codeSchema.optional() }).prefault({}))
      .mutation(async ({ ctx: { core, session, http }, input: { code } }) => {
        const given = { proof: unseal(core, "proof", readCookie(http, "provider_proof")), code };
        const sessionCookie = await reauthenticateWithProvider(core, session, http.client, given);
        await writeSessionCookie(http, sessionCookie);
      }),
  },
};
