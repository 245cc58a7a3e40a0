import { GROUP_POLICY_KEYS, type GroupLabel, type GroupPolicyKey } from "@/contract/groups";
import type { Policy } from "@/contract/policy";
import { readUserPolicy } from "@/core/policy/policy";
import { getUser } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { listGroupsOf } from "./list";

export type PolicyValue = {
  key: GroupPolicyKey;
  value: Policy[GroupPolicyKey];
  source: "policy" | "group" | "user";
  /** If the source is `group`: each of the user's groups that sets this very value. */
  groups: GroupLabel[];
};

/** The value that holds for the user of each key that a group can override, and where it is from. */
export async function describePolicyInForce(core: Core, userId: string): Promise<PolicyValue[]> {
  const user = await getUser(core, { id: userId });
  const policy = await readUserPolicy(core, user);
  const ownGroups = await listGroupsOf(core, userId);
  return GROUP_POLICY_KEYS.map((key) => {
    if (key === "maxBrowserSessions" && user.maxBrowserSessions !== null) {
      // On a user, no limit is 0. In a policy it is null.
      return { key, value: user.maxBrowserSessions || null, source: "user", groups: [] };
    }
    const groups = ownGroups.filter((group) => group.policy[key] === policy[key]);
    return { key, value: policy[key], source: groups.length > 0 ? "group" : "policy", groups };
  });
}
