import { z } from "zod";
import { MAX_RETURN_ADDRESS_LENGTH } from "@/contract/limits";
import {
  codeSchema,
  newUserSchema,
  passwordSchema,
  secretSchema,
  typedEmailSchema,
} from "@/contract/users";
import { hasActiveAdmin } from "@/core/accounts/last-admin";
import { confirmEmailChange, requestPasswordReset } from "@/core/accounts/mailed-links";
import { canProviderReauthenticate } from "@/core/identity-provider/identities";
import { canSendMail } from "@/core/mail/outbox";
import { readPolicy } from "@/core/policy/policy";
import {
  choosePassword,
  describePending,
  forceSignIn,
  giveSecondFactor,
  signInWithPassword,
  signOut,
} from "@/core/sign-in/browser";
import { createFirstAdmin, inspectLink, signInWithLink } from "@/core/sign-in/by-link";
import { reauthenticate } from "@/core/sign-in/reauthenticate";
import { writeSessionCookie } from "@/server/cookies";
import { checkCookie, deliverStep } from "@/server/identify";
import { safeReturnAddress } from "@/server/return-address";
import {
  browserProcedure,
  publicProcedure,
  router,
  signInProcedure,
} from "@/server/trpc/procedures";
import { otherMethodProcedures } from "./auth-methods";
import { sessionStateProcedures } from "./auth-session";

const linkSchema = z.object({ token: secretSchema });

export const authRouter = router({
  ...sessionStateProcedures,
  ...otherMethodProcedures,

  /** What the public pages need to know about this installation. */
  config: publicProcedure.query(async ({ ctx: { core } }) => ({
    appUrl: core.config.appUrl,
    canSendMail: canSendMail(core),
    setupNeeded: !(await hasActiveAdmin(core)),
    minPasswordLength: (await readPolicy(core)).minPasswordLength,
    identityProvider: core.config.oidc?.name ?? null,
    canProviderReauthenticate: canProviderReauthenticate(core),
  })),

  returnAddress: publicProcedure
    .input(z.object({ next: z.string().max(MAX_RETURN_ADDRESS_LENGTH).nullish() }))
    .query(async ({ ctx, input }) => ({ url: await safeReturnAddress(ctx.core, input.next) })),

  /** The step that the pending sign-in is at, for a page that was reloaded or came back from a provider. */
  pending: signInProcedure.query(({ ctx }) => describePending(ctx.core, ctx.visitor)),

  cancel: signInProcedure.mutation(({ ctx }) => signOut(ctx.core, ctx.visitor)),

  login: signInProcedure
    .input(z.object({ email: typedEmailSchema, password: passwordSchema }))
    .mutation(async ({ ctx, input }) =>
      deliverStep(ctx.visit, await signInWithPassword(ctx.core, ctx.visitor, input)),
    ),

  secondFactor: signInProcedure
    .input(z.object({ code: codeSchema }))
    .mutation(async ({ ctx, input }) =>
      deliverStep(ctx.visit, await giveSecondFactor(ctx.core, ctx.visitor, input.code)),
    ),

  setPassword: signInProcedure
    .input(z.object({ newPassword: passwordSchema }))
    .mutation(async ({ ctx, input }) =>
      deliverStep(ctx.visit, await choosePassword(ctx.core, ctx.visitor, input.newPassword)),
    ),

  forceLogin: signInProcedure.mutation(async ({ ctx }) =>
    deliverStep(ctx.visit, await forceSignIn(ctx.core, ctx.visitor)),
  ),

  logout: signInProcedure.mutation(async ({ ctx }) => {
    const check = await checkCookie(ctx.visit, "background");
    await signOut(ctx.core, ctx.visitor, check?.live);
  }),

  reauthenticate: browserProcedure
    .input(z.object({ password: passwordSchema, code: codeSchema.optional() }))
    .mutation(async ({ ctx: { core, session, visit }, input }) => {
      await writeSessionCookie(visit, await reauthenticate(core, session, visit.client, input));
    }),

  setup: signInProcedure
    .input(
      newUserSchema.omit({ role: true }).extend({ token: secretSchema, password: passwordSchema }),
    )
    .mutation(async ({ ctx, input }) =>
      deliverStep(ctx.visit, await createFirstAdmin(ctx.core, ctx.visitor, input)),
    ),

  forgotPassword: publicProcedure
    .input(z.object({ email: typedEmailSchema }))
    .mutation(({ ctx, input }) => requestPasswordReset(ctx.core, input.email, ctx.visit.client)),

  inspectLink: publicProcedure
    .input(linkSchema)
    .query(({ ctx, input }) => inspectLink(ctx.core, input.token)),

  useLink: signInProcedure
    .input(linkSchema)
    .mutation(async ({ ctx, input }) =>
      deliverStep(ctx.visit, await signInWithLink(ctx.core, ctx.visitor, input.token)),
    ),

  confirmEmail: publicProcedure
    .input(linkSchema)
    .mutation(({ ctx, input }) => confirmEmailChange(ctx.core, input.token, ctx.visit.client)),
});
