import { and, eq, gt, like, or, type SQL } from "drizzle-orm";
import type { Group, GroupLabel } from "@/contract/groups";
import type { Page, PageRequest } from "@/contract/paging";
import type { User } from "@/contract/users";
import type { Core } from "@/platform/core";
import { containing, toPage } from "@/platform/db/paging";
import { apps } from "@/platform/db/schema/apps";
import { appGroups, groupManagers, groupMembers, groups } from "@/platform/db/schema/groups";
import { listManagers } from "./managers";
import { BY_NAME, GROUP_COLUMNS, getGroup, toNameKey } from "./records";

export type ListedGroup = Group & { memberCount: number; managerCount: number };
export type GroupDetails = ListedGroup & {
  managers: User[];
  /** The apps that are limited to groups, this one among them. */
  apps: Array<{ id: string; name: string }>;
};

function afterName(name: string): SQL | undefined {
  return or(gt(groups.name, name), and(eq(groups.name, name), gt(groups.nameKey, toNameKey(name))));
}

/** Groups in order of name. */
export async function listGroups(
  core: Core,
  { search, cursor, limit }: PageRequest & { search?: string },
): Promise<Page<ListedGroup>> {
  const rows = await core.db
    .select({
      ...GROUP_COLUMNS,
      memberCount: core.db.$count(groupMembers, eq(groupMembers.groupId, groups.id)),
      managerCount: core.db.$count(groupManagers, eq(groupManagers.groupId, groups.id)),
    })
    .from(groups)
    .where(
      and(
        cursor ? afterName(cursor) : undefined,
        search ? like(groups.name, containing(search)) : undefined,
      ),
    )
    .orderBy(...BY_NAME)
    .limit(limit + 1);
  return toPage(rows, limit, ({ name }) => name);
}

/** Every group, for a list to choose from. */
export function listGroupNames(core: Core): Promise<GroupLabel[]> {
  return core.db
    .select({ id: groups.id, name: groups.name })
    .from(groups)
    .orderBy(...BY_NAME);
}

export async function describeGroup(core: Core, groupId: string): Promise<GroupDetails> {
  const group = await getGroup(core, groupId);
  const managers = await listManagers(core, groupId);
  return {
    ...group,
    memberCount: await core.db.$count(groupMembers, eq(groupMembers.groupId, groupId)),
    managerCount: managers.length,
    managers,
    apps: await core.db
      .select({ id: apps.id, name: apps.name })
      .from(appGroups)
      .innerJoin(apps, eq(apps.id, appGroups.appId))
      .where(eq(appGroups.groupId, groupId))
      .orderBy(apps.name, apps.id),
  };
}

/** The groups that the user is a member of, in order of name. */
export function listGroupsOf(core: Core, userId: string): Promise<Group[]> {
  return core.db
    .select(GROUP_COLUMNS)
    .from(groupMembers)
    .innerJoin(groups, eq(groups.id, groupMembers.groupId))
    .where(eq(groupMembers.userId, userId))
    .orderBy(...BY_NAME);
}
