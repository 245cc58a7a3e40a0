import { eq, inArray } from "drizzle-orm";
import type { GroupLabel } from "@/contract/groups";
import type { User } from "@/contract/users";
import type { Actor } from "@/core/audit/record";
import { syncExamSeats } from "@/core/exams/membership";
import { lockUsers, recordForEach } from "@/core/users/access";
import { assertMayChange, toUser } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { allOf } from "@/platform/db/conditions";
import { groupManagers, groups } from "@/platform/db/schema/groups";
import { users } from "@/platform/db/schema/users";
import { BY_NAME, getGroup, groupsTransaction } from "./records";

export async function listManagers(core: Core, groupId: string): Promise<User[]> {
  const rows = await core.db
    .select({ user: users })
    .from(groupManagers)
    .innerJoin(users, eq(users.id, groupManagers.userId))
    .where(eq(groupManagers.groupId, groupId))
    .orderBy(users.name, users.id);
  return rows.map(({ user }) => toUser(user));
}

export function listManagedGroups(core: Core, userId: string): Promise<GroupLabel[]> {
  return core.db
    .select({ id: groups.id, name: groups.name })
    .from(groupManagers)
    .innerJoin(groups, eq(groups.id, groupManagers.groupId))
    .where(eq(groupManagers.userId, userId))
    .orderBy(...BY_NAME);
}

/** Makes exactly these users the group's managers. */
export function setManagers(
  core: Core,
  actor: Actor,
  groupId: string,
  userIds: string[],
): Promise<void> {
  return groupsTransaction(core, async (tx) => {
    const details = { groupId, name: (await getGroup(tx, groupId)).name };
    const wanted = await lockUsers(tx, {}, userIds);
    const present = await listManagers(tx, groupId);
    const added = wanted.filter((user) => !present.some(({ id }) => id === user.id));
    const removed = present.filter((user) => !wanted.some(({ id }) => id === user.id));
    assertMayChange(actor, [...added, ...removed]);

    if (added.length > 0) {
      await tx.db.insert(groupManagers).values(added.map(({ id }) => ({ groupId, userId: id })));
    }
    const removedIds = removed.map(({ id }) => id);
    await tx.db
      .delete(groupManagers)
      .where(allOf(eq(groupManagers.groupId, groupId), inArray(groupManagers.userId, removedIds)));
    await syncExamSeats(tx, [...added.map(({ id }) => id), ...removedIds], "excuse");
    await recordForEach(tx, actor, added, { kind: "group.manager_added", details });
    await recordForEach(tx, actor, removed, { kind: "group.manager_removed", details });
  });
}
