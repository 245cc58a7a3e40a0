import { z } from "zod";
import type { SignInMethod } from "@/contract/sign-in";
import type { BrowserSessionEnd } from "@/core/browser-sessions/check";
import type { Locale } from "@/i18n/locale";
import { browserLabelOutput, textOf } from "@/server/outputs";
import { userOutput } from "@/server/users/outputs";

export const browserSessionOutput = browserLabelOutput.extend({
  id: z.number(),
  current: z.boolean(),
  method: textOf<SignInMethod>(),
  address: z.string(),
  createdAt: z.date(),
  lastActiveAt: z.date(),
  apps: z.array(z.object({ id: z.string(), name: z.string() })),
});

export const endedCountOutput = z.object({ ended: z.number() });

export const sessionEndOutput = z.object({
  reason: textOf<BrowserSessionEnd["reason"]>(),
  at: z.date(),
  by: browserLabelOutput.optional(),
  email: z.string().optional(),
  username: z.string().optional(),
});

export const timingOutput = z.object({
  idleExpiresAt: z.date(),
  absoluteExpiresAt: z.date(),
  idleTimeoutSeconds: z.number(),
  now: z.date(),
});

export const statusOutput = z.object({
  user: userOutput.nullable(),
  isManager: z.boolean(),
  locale: textOf<Locale>().nullable(),
  session: timingOutput.nullable(),
  /** The exam that the user is in. */
  exam: z
    .object({ id: z.string(), name: z.string(), endsAt: z.date(), seated: z.boolean() })
    .nullable(),
  ended: sessionEndOutput.nullable(),
  cookieRenewed: z.boolean(),
});
