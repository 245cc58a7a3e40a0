import { z } from "zod";
import type { ExamLock } from "./exam-locks";

const YEAR_SECONDS = 365 * 24 * 3600;
const between = (min: number, max: number): z.ZodInt => z.int().min(min).max(max);

export const policySchema = z.strictObject({
  maxBrowserSessions: between(1, 1_000_000).nullable(),
  onSessionConflict: z.enum(["ask", "replace", "reject"]),
  idleTimeoutSeconds: between(5, 10 * YEAR_SECONDS),
  absoluteTimeoutSeconds: between(5, 10 * YEAR_SECONDS),
  ipBinding: z.enum(["off", "flag", "enforce"]),
  onCopiedSession: z.enum(["flag", "end"]),
  requireSecondFactor: z.enum(["nobody", "admins", "everyone"]),
  minPasswordLength: between(8, 64),
  maxPasswordAgeDays: between(1, 3650).nullable(),
  temporaryPasswordHours: z.number().positive().max(8760),
  maxDeviceTokens: between(0, 1_000_000),
  tokenLifetimeDays: z.number().positive().max(3650),
  tokenRequestsPerMinute: between(1, 1_000_000_000),
  userRequestsPerMinute: between(1, 1_000_000_000),
  signInsPerHour: between(1, 1_000_000_000).nullable(),
  maxKnownDevices: between(1, 1_000_000).nullable(),
  sessionRetentionDays: between(1, 3650),
  accessLogRetentionDays: between(1, 3650),
  auditRetentionDays: between(1, 36_500),
});

export type Policy = z.infer<typeof policySchema>;

declare const FOR_ONE_USER: unique symbol;

/**
 * The policy with one user's group overrides. The mark exists only for the compiler, which thus
 * refuses the server's policy where a user's is needed.
 */
export type UserPolicy = Policy & {
  readonly [FOR_ONE_USER]: true;
  /** The user's exams, in order of time. They hold off the timeouts. */
  exams?: ExamLock[];
};

export const DEFAULT_POLICY: Policy = {
  maxBrowserSessions: 1,
  onSessionConflict: "ask",
  idleTimeoutSeconds: 1800,
  absoluteTimeoutSeconds: 43_200,
  ipBinding: "flag",
  onCopiedSession: "flag",
  requireSecondFactor: "nobody",
  minPasswordLength: 12,
  maxPasswordAgeDays: null,
  temporaryPasswordHours: 72,
  maxDeviceTokens: 3,
  tokenLifetimeDays: 30,
  tokenRequestsPerMinute: 100,
  userRequestsPerMinute: 600,
  signInsPerHour: 5000,
  maxKnownDevices: 500,
  sessionRetentionDays: 30,
  accessLogRetentionDays: 90,
  auditRetentionDays: 365,
};
