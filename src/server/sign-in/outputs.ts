import { z } from "zod";
import type { SecondFactorKind } from "@/contract/sign-in";
import type { LinkPurpose } from "@/platform/db/schema/users";
import { browserLabelOutput, textOf } from "@/server/outputs";

export const signInStepOutput = z.discriminatedUnion("status", [
  z.object({
    status: z.literal("second_factor_required"),
    factors: z.array(textOf<SecondFactorKind>()),
  }),
  z.object({ status: z.literal("second_factor_setup_required") }),
  z.object({ status: z.literal("password_change_required"), minPasswordLength: z.number() }),
  z.object({
    status: z.literal("session_conflict"),
    sessions: z.array(browserLabelOutput.extend({ address: z.string(), lastActiveAt: z.date() })),
  }),
  z.object({ status: z.literal("signed_in") }),
]);

export const pendingSignInOutput = signInStepOutput.and(
  z.object({ email: z.string().nullable(), username: z.string().nullable() }),
);

export const configOutput = z.object({
  appUrl: z.string(),
  canSendMail: z.boolean(),
  setupNeeded: z.boolean(),
  minPasswordLength: z.number(),
  identityProvider: z.string().nullable(),
  canProviderReauthenticate: z.boolean(),
});

export const linkOutput = z.object({
  purpose: textOf<LinkPurpose>(),
  email: z.string().nullable(),
  username: z.string().nullable(),
  name: z.string().nullable(),
});
