import { z } from "zod";
import { assertionSchema } from "@/contract/passkeys";
import { codeSchema } from "@/contract/users";
import {
  beginPasskeyReauthentication,
  beginPasskeySecondFactor,
  beginPasskeySignIn,
  givePasskeyAsSecondFactor,
  reauthenticateWithPasskey,
  signInWithPasskey,
} from "@/core/sign-in/by-passkey";
import { reauthenticateWithMailedCode, sendMailedCode } from "@/core/sign-in/mailed-code";
import { randomSecret } from "@/platform/crypto";
import { sendSignInStep } from "@/server/authenticate";
import { readCookie, writeCookie, writeSessionCookie } from "@/server/cookies";
import type { HttpContext } from "@/server/http-context";
import { signInStepOutput } from "@/server/sign-in/outputs";
import { browserProcedure, publicProcedure, signInProcedure } from "@/server/trpc/procedures";
import { mailedCodeOutput, requestOptionsOutput } from "./outputs";

const answerSchema = z.object({ credential: assertionSchema });

/**
 * Returns the secret that ties passkey challenges to this browser, setting its cookie if need be.
 * It is never replaced, so that a second tab does not invalidate the first one's challenge.
 */
function ensureBrowserSecret(http: HttpContext): string {
  const known = readCookie(http, "browser");
  if (known) return known;
  const secret = randomSecret();
  writeCookie(http, "browser", secret);
  return secret;
}

/** Signing in and re-authenticating with a passkey or a mailed code. */
export const authFactorProcedures = {
  passkey: {
    beginLogin: publicProcedure
      .output(requestOptionsOutput)
      .mutation(({ ctx }) => beginPasskeySignIn(ctx.core, ensureBrowserSecret(ctx.http))),
    login: signInProcedure
      .input(answerSchema)
      .output(signInStepOutput)
      .mutation(async ({ ctx: { core, http, browser }, input }) =>
        sendSignInStep(
          http,
          await signInWithPasskey(core, browser, ensureBrowserSecret(http), input.credential),
        ),
      ),

    beginSecondFactor: signInProcedure
      .output(requestOptionsOutput)
      .mutation(({ ctx }) => beginPasskeySecondFactor(ctx.core, ctx.browser)),
    secondFactor: signInProcedure
      .input(answerSchema)
      .output(signInStepOutput)
      .mutation(async ({ ctx: { core, http, browser }, input }) =>
        sendSignInStep(http, await givePasskeyAsSecondFactor(core, browser, input.credential)),
      ),

    beginReauthenticate: browserProcedure
      .output(requestOptionsOutput)
      .mutation(({ ctx }) => beginPasskeyReauthentication(ctx.core, ctx.session)),
    reauthenticate: browserProcedure
      .input(answerSchema)
      .output(z.void())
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
    send: browserProcedure
      .output(mailedCodeOutput)
      .mutation(({ ctx: { core, session, http } }) => sendMailedCode(core, session, http.client)),
    reauthenticate: browserProcedure
      .input(z.object({ mailedCode: codeSchema, code: codeSchema.optional() }))
      .output(z.void())
      .mutation(async ({ ctx: { core, session, http }, input }) => {
        const sessionCookie = await reauthenticateWithMailedCode(core, session, http.client, input);
        await writeSessionCookie(http, sessionCookie);
      }),
  },
};
