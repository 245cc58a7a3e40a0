import type { Policy } from "@/contract/policy";

export const UNIT_SECONDS = { second: 1, minute: 60, hour: 3600, day: 86_400 };
export type Unit = keyof typeof UNIT_SECONDS;

export type Choice = Extract<Policy[keyof Policy], string>;

export const POLICY_GROUPS = ["sessions", "signIn", "devices", "retention"] as const;

type PolicyField = {
  group: (typeof POLICY_GROUPS)[number];
  choices?: Choice[];
  /** A length of time: the unit that it is stored in, and those that the form offers. */
  time?: { stored: Unit; offered: Unit[] };
  /** For a value that can be null: the number to start from when its limit is turned on. */
  suggestedLimit?: number;
};

const TIMEOUT: PolicyField["time"] = {
  stored: "second",
  offered: ["second", "minute", "hour", "day"],
};
const WHOLE_DAYS: PolicyField["time"] = { stored: "day", offered: ["day"] };

/** The form's fields, in the order of the page. A new policy key must be added here. */
export const POLICY_FIELDS: Record<keyof Policy, PolicyField> = {
  maxBrowserSessions: { group: "sessions", suggestedLimit: 1 },
  onSessionConflict: { group: "sessions", choices: ["ask", "replace", "reject"] },
  idleTimeoutSeconds: { group: "sessions", time: TIMEOUT },
  absoluteTimeoutSeconds: { group: "sessions", time: TIMEOUT },
  ipBinding: { group: "sessions", choices: ["off", "flag", "enforce"] },
  onCopiedSession: { group: "sessions", choices: ["flag", "end"] },
  requireSecondFactor: { group: "signIn", choices: ["nobody", "admins", "everyone"] },
  minPasswordLength: { group: "signIn" },
  maxPasswordAgeDays: { group: "signIn", time: WHOLE_DAYS, suggestedLimit: 365 },
  temporaryPasswordHours: {
    group: "signIn",
    time: { stored: "hour", offered: ["minute", "hour", "day"] },
  },
  maxDeviceTokens: { group: "devices" },
  tokenLifetimeDays: { group: "devices", time: { stored: "day", offered: ["hour", "day"] } },
  tokenRequestsPerMinute: { group: "devices" },
  userRequestsPerMinute: { group: "devices" },
  signInsPerHour: { group: "devices", suggestedLimit: 5000 },
  maxKnownDevices: { group: "devices", suggestedLimit: 500 },
  sessionRetentionDays: { group: "retention", time: WHOLE_DAYS },
  accessLogRetentionDays: { group: "retention", time: WHOLE_DAYS },
  auditRetentionDays: { group: "retention", time: WHOLE_DAYS },
};

export const POLICY_KEYS = Object.keys(POLICY_FIELDS) as (keyof Policy)[];

export function convertTime(amount: number, from: Unit, to: Unit): number {
  // Rounding drops the error of binary fractions: 1.1 hours is 3960 seconds exactly.
  return Number(((amount * UNIT_SECONDS[from]) / UNIT_SECONDS[to]).toPrecision(15));
}

/** The largest unit that gives a whole number: 1800 seconds is 30 minutes. */
export function toFriendlyUnit(key: keyof Policy, value: number): { amount: number; unit?: Unit } {
  const { time } = POLICY_FIELDS[key];
  if (!time) return { amount: value };
  const amountIn = (unit: Unit): number =>
    Number(convertTime(value, time.stored, unit).toPrecision(12));
  const unit = time.offered.findLast((offer) => Number.isInteger(amountIn(offer))) ?? time.stored;
  return { amount: amountIn(unit), unit };
}
