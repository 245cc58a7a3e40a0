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
import { readCookie, writeCookie, writeSessionCookie } from "@/server/cookies";
import { deliverStep } from "@/server/identify";
import { browserProcedure, publicProcedure, signInProcedure } from "@/server/trpc/procedures";
import type { Visit } from "@/server/visit";

const answerSchema = z.object({ credential: assertionSchema });

/** Kept once set, so that a second tab does not spoil the first one's challenge. */
function browserSecretOf(visit: Visit): string {
  const known = readCookie(visit, "browser");
  if (known) return known;
  const secret = randomSecret();
  writeCookie(visit, "browser", secret);
  return secret;
}

/** Signing in and re-authenticating by other means than a password. */
export const otherMethodProcedures = {
  passkey: {
    beginLogin: publicProcedure.mutation(({ ctx }) =>
      beginPasskeySignIn(ctx.core, browserSecretOf(ctx.visit)),
    ),
    login: signInProcedure
      .input(answerSchema)
      .mutation(async ({ ctx: { core, visit, visitor }, input }) =>
        deliverStep(
          visit,
          await signInWithPasskey(core, visitor, browserSecretOf(visit), input.credential),
        ),
      ),

    beginSecondFactor: signInProcedure.mutation(({ ctx }) =>
      beginPasskeySecondFactor(ctx.core, ctx.visitor),
    ),
    secondFactor: signInProcedure
      .input(answerSchema)
      .mutation(async ({ ctx: { core, visit, visitor }, input }) =>
        deliverStep(visit, await givePasskeyAsSecondFactor(core, visitor, input.credential)),
      ),

    beginReauthenticate: browserProcedure.mutation(({ ctx }) =>
      beginPasskeyReauthentication(ctx.core, ctx.session),
    ),
    reauthenticate: browserProcedure
      .input(answerSchema)
      .mutation(async ({ ctx: { core, session, visit }, input: { credential } }) => {
        const ticket = await reauthenticateWithPasskey(core, session, visit.client, credential);
        await writeSessionCookie(visit, ticket);
      }),
  },

  mailedCode: {
    send: browserProcedure.mutation(({ ctx: { core, session, visit } }) =>
      sendMailedCode(core, session, visit.client),
    ),
    reauthenticate: browserProcedure
      .input(z.object({ mailedCode: codeSchema, code: codeSchema.optional() }))
      .mutation(async ({ ctx: { core, session, visit }, input }) => {
        const ticket = await reauthenticateWithMailedCode(core, session, visit.client, input);
        await writeSessionCookie(visit, ticket);
      }),
  },

  provider: {
    /** Follows a trip through `/auth/oidc/reauthenticate`. */
    reauthenticate: browserProcedure
      .input(z.object({ code: codeSchema.optional() }).prefault({}))
      .mutation(async ({ ctx: { core, session, visit }, input: { code } }) => {
        const given = { proof: unseal(core, "proof", readCookie(visit, "provider_proof")), code };
        const ticket = await reauthenticateWithProvider(core, session, visit.client, given);
        await writeSessionCookie(visit, ticket);
      }),
  },
};
