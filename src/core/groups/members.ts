import { and, eq, inArray } from "drizzle-orm";
import type { Actor } from "@/core/audit/record";
import type { OnOverlap } from "@/core/exams/locks";
import { lockUsers, recordForEach } from "@/core/users/access";
import type { Core } from "@/platform/core";
import { allOf } from "@/platform/db/conditions";
import { groupMembers } from "@/platform/db/schema/groups";
import { getGroup, groupsTransaction } from "./records";
import { refreshUserCopies } from "./user-copies";

/** The ids of the group's members: all of them, or those among the given users. */
export async function listMemberIds(
  core: Core,
  groupId: string,
  among?: string[],
): Promise<string[]> {
  const rows = await core.db
    .select({ userId: groupMembers.userId })
    .from(groupMembers)
    .where(and(eq(groupMembers.groupId, groupId), among && inArray(groupMembers.userId, among)));
  return rows.map(({ userId }) => userId);
}

/** Returns how many of the users were not members yet. */
export function addMembers(
  core: Core,
  actor: Actor,
  groupId: string,
  userIds: string[],
  onExamOverlap: OnOverlap = "refuse",
): Promise<number> {
  return groupsTransaction(core, async (tx) => {
    const { name } = await getGroup(tx, groupId);
    const subjects = await lockUsers(tx, actor, userIds);
    const members = new Set(await listMemberIds(tx, groupId, userIds));
    const joining = subjects.filter(({ id }) => !members.has(id));
    if (joining.length === 0) return 0;

    const ids = joining.map(({ id }) => id);
    await tx.db.insert(groupMembers).values(ids.map((userId) => ({ groupId, userId })));
    await refreshUserCopies(tx, ids, onExamOverlap);
    await recordForEach(tx, actor, joining, {
      kind: "group.member_added",
      details: { groupId, name },
    });
    return ids.length;
  });
}

/** Returns how many of the users were members. */
export function removeMembers(
  core: Core,
  actor: Actor,
  groupId: string,
  userIds: string[],
): Promise<number> {
  return groupsTransaction(core, async (tx) => {
    const { name } = await getGroup(tx, groupId);
    const subjects = await lockUsers(tx, actor, userIds);
    const members = new Set(await listMemberIds(tx, groupId, userIds));
    const leaving = subjects.filter(({ id }) => members.has(id));
    if (leaving.length === 0) return 0;

    const ids = leaving.map(({ id }) => id);
    await tx.db
      .delete(groupMembers)
      .where(allOf(eq(groupMembers.groupId, groupId), inArray(groupMembers.userId, ids)));
    await refreshUserCopies(tx, ids);
    await recordForEach(tx, actor, leaving, {
      kind: "group.member_removed",
      details: { groupId, name },
    });
    return ids.length;
  });
}
