import { z } from "zod";
import { MAX_GROUP_NAME_LENGTH, MAX_SELECTION } from "./limits";
import { pageSchema, searchSchema } from "./paging";
import { policySchema } from "./policy";
import { idSchema, lineSchema } from "./users";

export const groupNameSchema = lineSchema(MAX_GROUP_NAME_LENGTH);

/** The keys of the policy that a group can override. A key that is left out is not overridden. */
export const groupPolicySchema = policySchema
  .pick({
    maxBrowserSessions: true,
    onSessionConflict: true,
    idleTimeoutSeconds: true,
    absoluteTimeoutSeconds: true,
    ipBinding: true,
    onCopiedSession: true,
    requireSecondFactor: true,
    maxDeviceTokens: true,
  })
  .partial();
export type GroupPolicy = z.infer<typeof groupPolicySchema>;
export type GroupPolicyKey = keyof GroupPolicy;
export const GROUP_POLICY_KEYS = groupPolicySchema.keyof().options;

export type GroupLabel = { id: string; name: string };
export type Group = GroupLabel & { policy: GroupPolicy; createdAt: Date };

export const groupIdSchema = z.object({ groupId: idSchema });
export const groupListSchema = pageSchema.extend({ search: searchSchema });

export const newGroupSchema = z.object({
  name: groupNameSchema,
  policy: groupPolicySchema.optional(),
});
export type NewGroup = z.infer<typeof newGroupSchema>;

/** `policy` replaces all of the group's overrides, so `{}` removes them. */
export const groupChangesSchema = newGroupSchema.partial().extend(groupIdSchema.shape);

export const groupUsersSchema = groupIdSchema.extend({
  userIds: z.array(idSchema).max(MAX_SELECTION),
});

/**
 * A user's groups as a check reads them: two texts joined by commas, which parse much faster than a
 * list of objects. `encodedNames` is the value of `Remote-Groups`, such as `Staff,1%C2%BA%20A`.
 */
export type UserGroups = { ids: string; encodedNames: string };

export const NO_GROUPS: UserGroups = { ids: "", encodedNames: "" };

export function toUserGroups(groups: GroupLabel[]): UserGroups {
  return {
    ids: groups.map(({ id }) => id).join(","),
    encodedNames: groups.map(({ name }) => encodeURIComponent(name)).join(","),
  };
}

export function groupNamesOf({ encodedNames }: UserGroups): string[] {
  return encodedNames ? encodedNames.split(",").map(decodeURIComponent) : [];
}

export function groupLabelsOf(groups: UserGroups): GroupLabel[] {
  const ids = groups.ids.split(",");
  return groupNamesOf(groups).map((name, at) => ({ id: ids[at] ?? "", name }));
}

/** Who may open an app. One that is limited and has no group left is open to nobody. */
export type GroupLimit = { limitedToGroups: boolean; groupIds: string[] };

export function isWithinLimit(limit: GroupLimit, groups: UserGroups): boolean {
  return !limit.limitedToGroups || groups.ids.split(",").some((id) => limit.groupIds.includes(id));
}
