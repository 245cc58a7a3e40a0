import { type Policy, policySchema } from "@/contract/policy";
import { convertTime, POLICY_FIELDS, toFriendlyUnit, type Unit } from "./fields";

/** A field as the admin has typed or chosen it. */
export type Entry = { text: string; unit?: Unit; unlimited?: boolean };

export type Problem =
  { kind: "number" | "whole" | "positive" } | { kind: "min" | "max"; bound: number };

type Value = Policy[keyof Policy];

export function toEntry(key: keyof Policy, value: Value): Entry {
  if (typeof value === "string") return { text: value };
  const { amount, unit } = toFriendlyUnit(key, value ?? POLICY_FIELDS[key].suggestedLimit ?? 1);
  return { text: String(amount), unit, unlimited: value === null };
}

export function toValue(key: keyof Policy, { text, unit, unlimited }: Entry): Value {
  const { choices, time } = POLICY_FIELDS[key];
  if (choices) return text as Value;
  if (unlimited) return null;
  const amount = text.trim() === "" ? Number.NaN : Number(text);
  return time && unit ? convertTime(amount, unit, time.stored) : amount;
}

/** Validates a value with the server's own schema, so that the bounds are written once. */
export function findProblem(key: keyof Policy, value: Value): Problem | undefined {
  if (Number.isNaN(value)) return { kind: "number" };
  const issue = policySchema.shape[key].safeParse(value).error?.issues.at(-1);
  if (!issue) return undefined;
  if (issue.code === "too_big") return { kind: "max", bound: Number(issue.maximum) };
  if (issue.code !== "too_small") return { kind: "whole" };
  return issue.inclusive ? { kind: "min", bound: Number(issue.minimum) } : { kind: "positive" };
}
