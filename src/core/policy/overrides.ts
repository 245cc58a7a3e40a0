import type { ExamLock } from "@/contract/exam-locks";
import { GROUP_POLICY_KEYS, type GroupPolicy, type GroupPolicyKey } from "@/contract/groups";
import type { Policy, UserPolicy } from "@/contract/policy";
import type { Role } from "@/contract/users";
import type { UserRow } from "@/platform/db/schema/users";

type Strictness = { [Key in GroupPolicyKey]: (value: Policy[Key]) => number };

/** For each key, a number that is higher for a stricter value. */
const STRICTNESS: Strictness = {
  maxBrowserSessions: (limit) => -(limit ?? Number.POSITIVE_INFINITY),
  onSessionConflict: (mode) => ["replace", "ask", "reject"].indexOf(mode),
  idleTimeoutSeconds: (seconds) => -seconds,
  absoluteTimeoutSeconds: (seconds) => -seconds,
  ipBinding: (mode) => ["off", "flag", "enforce"].indexOf(mode),
  onCopiedSession: (mode) => ["flag", "end"].indexOf(mode),
  requireSecondFactor: (who) => ["nobody", "admins", "everyone"].indexOf(who),
  maxDeviceTokens: (limit) => -limit,
};

function findStrictest<Key extends GroupPolicyKey>(
  key: Key,
  overrides: Array<Partial<Policy>>,
): Policy[Key] | undefined {
  const strictness = STRICTNESS[key];
  let strictest: Policy[Key] | undefined;
  for (const override of overrides) {
    const value: Policy[Key] | undefined = override[key];
    if (value === undefined) continue;
    if (strictest === undefined || strictness(value) > strictness(strictest)) strictest = value;
  }
  return strictest;
}

/** Merges the overrides of a user's groups: of those that set a key, the strictest wins. */
export function mergeOverrides(overrides: GroupPolicy[]): GroupPolicy | null {
  const entries = GROUP_POLICY_KEYS.map((key) => [key, findStrictest(key, overrides)]).filter(
    ([, value]) => value !== undefined,
  );
  return entries.length > 0 ? Object.fromEntries(entries) : null;
}

/** What a user's policy depends on in their row. The fields are null for a deleted user. */
export type PolicyHolder = Pick<UserRow, "groupPolicy" | "exams"> & { role: Role | null };

/** No exam applies to an admin. The role is read each time, so a change of it holds at once. */
export function examLocksOf({
  role,
  exams,
}: Omit<PolicyHolder, "groupPolicy">): ExamLock[] | undefined {
  return exams && role !== "admin" ? exams : undefined;
}

/** The policy for one user. An override holds even where it is looser than the policy. */
export function applyOverrides(policy: Policy, user: PolicyHolder | undefined): UserPolicy {
  if (!user?.groupPolicy && !user?.exams) return policy as UserPolicy;
  return { ...policy, ...user.groupPolicy, exams: examLocksOf(user) } as UserPolicy;
}
