import { z } from "zod";
import { MAX_RETURN_URL_LENGTH } from "@/contract/limits";
import {
  codeSchema,
  emailSchema,
  newUserSchema,
  passwordSchema,
  secretSchema,
  typedEmailSchema,
} from "@/contract/users";
import { confirmEmailChange, requestPasswordReset } from "@/core/account/mailed-links";
import { canProviderReauthenticate } from "@/core/identity-provider/identities";
import { canSendMail } from "@/core/mail/outbox";
import { readPolicy } from "@/core/policy/policy";
import { createFirstAdmin, inspectLink, signInWithLink } from "@/core/sign-in/by-link";
import {
  choosePassword,
  describePendingSignIn,
  forceSignIn,
  giveSecondFactor,
  signInWithPassword,
  signOut,
} from "@/core/sign-in/by-password";
import { reauthenticate } from "@/core/sign-in/reauthenticate";
import { hasActiveAdmin } from "@/core/users/last-admin";
import { checkCookie, sendSignInStep } from "@/server/authenticate";
import { writeSessionCookie } from "@/server/cookies";
import { safeReturnUrl } from "@/server/return-url";
import { browserProcedure, publicProcedure, signInProcedure } from "@/server/trpc/procedures";
import { configOutput, linkOutput, pendingSignInOutput, signInStepOutput } from "./outputs";

const linkSchema = z.object({ token: secretSchema });

export const authProcedures = {
  /** What the public pages need to know about this installation. */
  config: publicProcedure.output(configOutput).query(async ({ ctx: { core } }) => ({
    appUrl: core.config.appUrl,
    canSendMail: canSendMail(core),
    setupNeeded: !(await hasActiveAdmin(core)),
    minPasswordLength: (await readPolicy(core)).minPasswordLength,
    identityProvider: core.config.oidc?.name ?? null,
    canProviderReauthenticate: canProviderReauthenticate(core),
  })),

  returnAddress: publicProcedure
    .input(z.object({ next: z.string().max(MAX_RETURN_URL_LENGTH).nullish() }))
    .output(z.object({ url: z.string() }))
    .query(async ({ ctx, input }) => ({ url: await safeReturnUrl(ctx.core, input.next) })),

  /** The pending sign-in's step, for a page that was reloaded or came back from a provider. */
  pending: signInProcedure
    .output(pendingSignInOutput.nullable())
    .query(({ ctx }) => describePendingSignIn(ctx.core, ctx.browser)),

  cancel: signInProcedure.output(z.void()).mutation(({ ctx }) => signOut(ctx.core, ctx.browser)),

  login: signInProcedure
    .input(z.object({ email: typedEmailSchema, password: passwordSchema }))
    .output(signInStepOutput)
    .mutation(async ({ ctx, input }) =>
      sendSignInStep(ctx.http, await signInWithPassword(ctx.core, ctx.browser, input)),
    ),

  secondFactor: signInProcedure
    .input(z.object({ code: codeSchema }))
    .output(signInStepOutput)
    .mutation(async ({ ctx, input }) =>
      sendSignInStep(ctx.http, await giveSecondFactor(ctx.core, ctx.browser, input.code)),
    ),

  setPassword: signInProcedure
    .input(z.object({ newPassword: passwordSchema }))
    .output(signInStepOutput)
    .mutation(async ({ ctx, input }) =>
      sendSignInStep(ctx.http, await choosePassword(ctx.core, ctx.browser, input.newPassword)),
    ),

  forceLogin: signInProcedure
    .output(signInStepOutput)
    .mutation(async ({ ctx }) =>
      sendSignInStep(ctx.http, await forceSignIn(ctx.core, ctx.browser)),
    ),

  logout: signInProcedure.output(z.void()).mutation(async ({ ctx }) => {
    const check = await checkCookie(ctx.http, "background");
    await signOut(ctx.core, ctx.browser, check?.live ?? check?.outside);
  }),

  reauthenticate: browserProcedure
    .input(z.object({ password: passwordSchema, code: codeSchema.optional() }))
    .output(z.void())
    .mutation(async ({ ctx: { core, session, http }, input }) => {
      await writeSessionCookie(http, await reauthenticate(core, session, http.client, input));
    }),

  setup: signInProcedure
    .input(
      newUserSchema
        .pick({ name: true, locale: true })
        .extend({ email: emailSchema, token: secretSchema, password: passwordSchema }),
    )
    .output(signInStepOutput)
    .mutation(async ({ ctx, input }) =>
      sendSignInStep(ctx.http, await createFirstAdmin(ctx.core, ctx.browser, input)),
    ),

  forgotPassword: publicProcedure
    .input(z.object({ email: typedEmailSchema }))
    .output(z.void())
    .mutation(({ ctx, input }) => requestPasswordReset(ctx.core, input.email, ctx.http.client)),

  inspectLink: publicProcedure
    .input(linkSchema)
    .output(linkOutput)
    .query(({ ctx, input }) => inspectLink(ctx.core, input.token)),

  useLink: signInProcedure
    .input(linkSchema)
    .output(signInStepOutput)
    .mutation(async ({ ctx, input }) =>
      sendSignInStep(ctx.http, await signInWithLink(ctx.core, ctx.browser, input.token)),
    ),

  confirmEmail: publicProcedure
    .input(linkSchema)
    .output(z.object({ email: z.string() }))
    .mutation(({ ctx, input }) => confirmEmailChange(ctx.core, input.token, ctx.http.client)),
};
