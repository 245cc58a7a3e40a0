import { and, eq, like } from "drizzle-orm";
import type { Group } from "@/contract/groups";
import type { Core } from "@/platform/core";
import { containing } from "@/platform/db/paging";
import { apps } from "@/platform/db/schema/apps";
import { appGroups, groupManagers, groupMembers } from "@/platform/db/schema/groups";
import { users } from "@/platform/db/schema/users";
import { toNameKey } from "./records";

/**
 * Whether `OIDC_GROUPS` names this group. Admins too join such a group when they sign in, so a key
 * that could move the name to another group would choose their overrides.
 */
export function isMappedName({ config }: Core, name: string): boolean {
  const mappings = config.oidc?.groups?.mappings ?? [];
  return mappings.some((mapping) => toNameKey(mapping.name) === toNameKey(name));
}

/** Whether deleting the group would change the policy, an app or an admin, which no key may do. */
export async function isGroupProtected(core: Core, { id, name, policy }: Group): Promise<boolean> {
  if (Object.keys(policy).length > 0 || isMappedName(core, name)) return true;
  if ((await core.db.$count(appGroups, eq(appGroups.groupId, id))) > 0) return true;
  if ((await core.db.$count(apps, like(apps.pathRules, containing(id)))) > 0) return true;
  for (const table of [groupMembers, groupManagers]) {
    const admins = await core.db
      .select({ id: users.id })
      .from(table)
      .innerJoin(users, eq(users.id, table.userId))
      .where(and(eq(table.groupId, id), eq(users.role, "admin")))
      .limit(1);
    if (admins.length > 0) return true;
  }
  return false;
}
