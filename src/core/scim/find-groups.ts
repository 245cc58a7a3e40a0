import { and, count, eq, inArray, isNull, type SQL } from "drizzle-orm";
import type { Group } from "@/contract/groups";
import { Refusal } from "@/contract/reasons";
import type { ScimObject } from "@/contract/scim";
import { GROUP_COLUMNS, toNameKey } from "@/core/groups/records";
import type { Core } from "@/platform/core";
import { groupMembers, groups } from "@/platform/db/schema/groups";
import { type DirectoryGroupRow, directoryGroups, directoryUsers } from "@/platform/db/schema/scim";
import { users } from "@/platform/db/schema/users";
import type { Comparison } from "./filter";
import { compareColumn, compileFilter, type Found, readPage, type Search } from "./filter-sql";
import { IS_LISTED_USER, OWNED_USER } from "./find-users";
import { toPathName } from "./schemas";

/** A group, with the directory's record of it if the directory owns it. */
export type DirectoryGroup = { group: Group; owned: DirectoryGroupRow | null };

const OWNED_GROUP = eq(directoryGroups.groupId, groups.id);

/** Groups that the directory has removed are among them. */
export function selectGroups(
  core: Core,
  where: SQL | undefined,
  { offset, count }: Search = { offset: 0, count: 1 },
): Promise<DirectoryGroup[]> {
  return core.db
    .select({ group: GROUP_COLUMNS, owned: directoryGroups })
    .from(groups)
    .leftJoin(directoryGroups, OWNED_GROUP)
    .where(where)
    .orderBy(groups.id)
    .limit(count)
    .offset(offset);
}

export async function getDirectoryGroup(core: Core, id: string): Promise<DirectoryGroup> {
  const [found] = await selectGroups(core, eq(groups.id, id));
  if (!found || found.owned?.removedAt) throw new Refusal("not_found");
  return found;
}

/** The members whom SCIM lists as users, for each of the groups. */
export async function listListedMembers(
  core: Core,
  groupIds: string[],
): Promise<Map<string, Array<{ id: string; name: string }>>> {
  const rows = await core.db
    .select({ groupId: groupMembers.groupId, id: users.id, name: users.name })
    .from(groupMembers)
    .innerJoin(users, eq(users.id, groupMembers.userId))
    .leftJoin(directoryUsers, OWNED_USER)
    .where(and(inArray(groupMembers.groupId, groupIds), IS_LISTED_USER))
    .orderBy(groupMembers.groupId, groupMembers.userId);
  const byGroup = new Map(groupIds.map((id) => [id, [] as typeof rows]));
  for (const row of rows) byGroup.get(row.groupId)?.push(row);
  return byGroup;
}

/** A group's attributes, apart from its members. */
export function toGroupAttributes({ group, owned }: DirectoryGroup): ScimObject {
  return { externalId: owned?.externalId ?? undefined, displayName: group.name };
}

async function compileComparison(core: Core, comparison: Comparison): Promise<SQL | undefined> {
  switch (toPathName(comparison.path)) {
    case "id":
      return compareColumn(groups.id, comparison);
    case "externalId":
      return compareColumn(directoryGroups.externalId, comparison);
    case "displayName":
      return compareColumn(groups.nameKey, comparison, toNameKey);
    case "members.value": {
      const withMember = core.db.select({ id: groupMembers.groupId }).from(groupMembers);
      return inArray(groups.id, withMember.where(compareColumn(groupMembers.userId, comparison)));
    }
    default:
      return undefined;
  }
}

export async function searchGroups(core: Core, search: Search): Promise<Found<DirectoryGroup>> {
  const matches = await compileFilter(search.filter, (each) => compileComparison(core, each));
  const where = and(isNull(directoryGroups.removedAt), matches);
  return readPage(
    search,
    () => selectGroups(core, where, search),
    () =>
      core.db
        .select({ total: count() })
        .from(groups)
        .leftJoin(directoryGroups, OWNED_GROUP)
        .where(where),
  );
}
