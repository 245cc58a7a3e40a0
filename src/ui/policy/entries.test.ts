import { expect, test } from "vitest";
import { DEFAULT_POLICY } from "@/contract/policy";
import { findProblem, toEntry, toValue } from "./entries";
import { POLICY_KEYS } from "./fields";

test("every default comes back unchanged from the form", () => {
  const entries = POLICY_KEYS.map((key) => [key, toValue(key, toEntry(key, DEFAULT_POLICY[key]))]);
  expect(Object.fromEntries(entries)).toEqual(DEFAULT_POLICY);
});

test.each([
  ["idleTimeoutSeconds", 1800, "30", "minute"],
  ["idleTimeoutSeconds", 90, "90", "second"],
  ["temporaryPasswordHours", 72, "3", "day"],
  ["temporaryPasswordHours", 20 / 60, "20", "minute"],
  ["tokenLifetimeDays", 0.5, "12", "hour"],
])("%s of %d shows as %s of the unit %s", (key, value, text, unit) => {
  expect(toEntry(key, value)).toMatchObject({ text, unit });
});

test("a decimal number of hours is a whole number of seconds", () => {
  expect(toValue("idleTimeoutSeconds", { text: "1.1", unit: "hour" })).toBe(3960);
});

test.each([
  ["idleTimeoutSeconds", "4", { kind: "min", bound: 5 }],
  ["minPasswordLength", "65", { kind: "max", bound: 64 }],
  ["minPasswordLength", "9.5", { kind: "whole" }],
  ["tokenLifetimeDays", "0", { kind: "positive" }],
  ["maxDeviceTokens", "", { kind: "number" }],
  ["maxDeviceTokens", "0", undefined],
])("%s typed as '%s' has the problem %j", (key, text, problem) => {
  expect(findProblem(key, toValue(key, { text }))).toEqual(problem);
});
