import { z } from "zod";
import type { Policy } from "@/contract/policy";
import { textOf } from "@/server/outputs";

/** Unlike `policySchema` it has no bounds, so that an admin can see and correct any stored value. */
export const policyOutput = z.object({
  maxBrowserSessions: z.number().nullable(),
  onSessionConflict: textOf<Policy["onSessionConflict"]>(),
  idleTimeoutSeconds: z.number(),
  absoluteTimeoutSeconds: z.number(),
  ipBinding: textOf<Policy["ipBinding"]>(),
  onCopiedSession: textOf<Policy["onCopiedSession"]>(),
  requireSecondFactor: textOf<Policy["requireSecondFactor"]>(),
  minPasswordLength: z.number(),
  maxPasswordAgeDays: z.number().nullable(),
  temporaryPasswordHours: z.number(),
  maxDeviceTokens: z.number(),
  tokenLifetimeDays: z.number(),
  tokenRequestsPerMinute: z.number(),
  userRequestsPerMinute: z.number(),
  signInsPerHour: z.number().nullable(),
  maxKnownDevices: z.number().nullable(),
  sessionRetentionDays: z.number(),
  accessLogRetentionDays: z.number(),
  auditRetentionDays: z.number(),
}) satisfies z.ZodType<Policy>;
