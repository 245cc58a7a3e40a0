import { and, eq, inArray } from "drizzle-orm";
import { type GroupLabel, groupLabelsOf, NO_GROUPS, type UserGroups } from "@/contract/groups";
import type { SignInNames } from "@/contract/sign-in-names";
import { type Actor, type NewEvent, recordEvents } from "@/core/audit/record";
import { groupMembers } from "@/platform/db/schema/groups";
import type { Tx } from "@/platform/db/transaction";
import { inBatches } from "@/platform/in-batches";
import { createGroup } from "./groups";
import { findGroupsByName, toNameKey } from "./records";
import { refreshUserCopies } from "./user-copies";

/** Groups go by name. `user.groups` is the copy on the user's row, read under its lock. */
export type MembershipChange = {
  user: SignInNames & { id: string; groups?: UserGroups | null };
  joins: string[];
  leaves: string[];
};

type Membership = { user: MembershipChange["user"]; group: GroupLabel };

/**
 * Moves many locked users into and out of groups in a few statements, and creates the groups that do
 * not exist yet. Call it inside `groupsTransaction`.
 */
export async function changeMemberships(
  tx: Tx,
  actor: Actor,
  changes: MembershipChange[],
): Promise<void> {
  const byKey = await findGroupsByName(
    tx,
    changes.flatMap(({ joins }) => joins),
  );
  const [joining, leaving]: [Membership[], Membership[]] = [[], []];
  for (const { user, joins, leaves } of changes) {
    const labels = groupLabelsOf(user.groups ?? NO_GROUPS);
    const present = new Map(labels.map((group) => [toNameKey(group.name), group]));
    for (const name of joins.filter((one) => !present.has(toNameKey(one)))) {
      const group = byKey.get(toNameKey(name)) ?? (await createGroup(tx, actor, { name }));
      byKey.set(toNameKey(name), group);
      joining.push({ user, group });
    }
    for (const group of leaves.flatMap((name) => present.get(toNameKey(name)) ?? [])) {
      leaving.push({ user, group });
    }
  }

  for (const groupId of new Set(leaving.map(({ group }) => group.id))) {
    const userIds = leaving.flatMap(({ user, group }) => (group.id === groupId ? user.id : []));
    await tx.db
      .delete(groupMembers)
      .where(and(eq(groupMembers.groupId, groupId), inArray(groupMembers.userId, userIds)));
  }
  for (const batch of inBatches(joining)) {
    await tx.db
      .insert(groupMembers)
      .values(batch.map(({ user, group }) => ({ groupId: group.id, userId: user.id })));
  }
  await refreshUserCopies(tx, [...new Set([...leaving, ...joining].map(({ user }) => user.id))]);
  for (const [kind, all] of [
    ["group.member_removed", leaving],
    ["group.member_added", joining],
  ] as const) {
    for (const batch of inBatches(all)) {
      await recordEvents(
        tx,
        batch.map(
          ({ user, group }): NewEvent => ({
            kind,
            actor,
            subject: user,
            details: { groupId: group.id, name: group.name },
          }),
        ),
      );
    }
  }
}
