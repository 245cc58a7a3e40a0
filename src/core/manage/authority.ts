// Who may act on whom. A manager's authority covers the members of their groups, apart from admins
// and the managers of any group. An admin's covers everyone.

import { and, eq, exists, inArray, type SQL, sql } from "drizzle-orm";
import type { GroupLabel } from "@/contract/groups";
import { Refusal } from "@/contract/reasons";
import type { User } from "@/contract/users";
import { assertBrowserSessionNotEnded } from "@/core/browser-sessions/lifecycle";
import { getGroup, groupsTransaction } from "@/core/groups/records";
import { isExpired, isManager, toUser, tryLockUser } from "@/core/users/records";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import { allOf } from "@/platform/db/conditions";
import { identities } from "@/platform/db/schema/factors";
import { groupManagers, groupMembers } from "@/platform/db/schema/groups";
import { type UserRow, users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

/** A signed-in manager or admin. It is also the actor of their audit events. */
export type Manager = { user: User; client: Client; sessionId: number };

export type Member = {
  user: UserRow;
  /** This manager may see the member, but not act on them. */
  isProtected: boolean;
  /** They have no password, and sign in through the identity provider. */
  isProviderOnly: boolean;
};

export async function assertMayManage(core: Core, user: User): Promise<void> {
  if (user.role === "admin" || (await isManager(core, user.id))) return;
  throw new Refusal("manager_required");
}

/** Another manager's group looks like a missing one. */
export async function getManagedGroup(
  core: Core,
  { user }: Manager,
  groupId: string,
): Promise<GroupLabel> {
  const own = allOf(eq(groupManagers.groupId, groupId), eq(groupManagers.userId, user.id));
  if (user.role !== "admin" && (await core.db.$count(groupManagers, own)) === 0) {
    throw new Refusal("not_found");
  }
  return getGroup(core, groupId);
}

function isVisibleTo(core: Core, { user }: Manager): SQL | undefined {
  if (user.role === "admin") return undefined;
  return exists(
    core.db
      .select({ one: sql`1` })
      .from(groupMembers)
      .innerJoin(groupManagers, eq(groupManagers.groupId, groupMembers.groupId))
      .where(and(eq(groupMembers.userId, users.id), eq(groupManagers.userId, user.id))),
  );
}

/** The users who match and whom the manager may see, in order of name. */
export async function findMembers(
  core: Core,
  manager: Manager,
  which: SQL,
  limit = Number.MAX_SAFE_INTEGER,
): Promise<Member[]> {
  const rows = await core.db
    .select({
      user: users,
      managedGroups: core.db.$count(groupManagers, eq(groupManagers.userId, users.id)),
      identities: core.db.$count(identities, eq(identities.userId, users.id)),
    })
    .from(users)
    .where(and(which, isVisibleTo(core, manager)))
    .orderBy(users.name, users.id)
    .limit(limit);
  return rows.map(({ user, managedGroups, identities }) => ({
    user,
    isProtected: manager.user.role !== "admin" && (user.role === "admin" || managedGroups > 0),
    isProviderOnly: !user.passwordHash && identities > 0,
  }));
}

/** Refuses unless the manager may see them all. A stranger looks like a missing user. */
export async function getMembers(
  core: Core,
  manager: Manager,
  userIds: string[],
): Promise<Member[]> {
  const members = await findMembers(core, manager, inArray(users.id, userIds));
  if (members.length < new Set(userIds).size) throw new Refusal("not_found");
  return members;
}

/** Refuses unless the manager may act on this user. */
export async function getMemberToActOn(
  core: Core,
  manager: Manager,
  userId: string,
): Promise<Member> {
  const [member] = await findMembers(core, manager, eq(users.id, userId));
  if (!member) throw new Refusal("not_found");
  if (member.isProtected) throw new Refusal("member_protected");
  return member;
}

/**
 * Runs a manager's action on these users. Until it commits, neither the groups nor the manager's
 * role and session nor the users can change. `work` gets the manager as they now are, and must read
 * the users through `getMembers` or `getMemberToActOn`.
 */
export function manageTransaction<Result>(
  core: Core,
  manager: Manager,
  userIds: string[],
  work: (tx: Tx, manager: Manager) => Promise<Result>,
): Promise<Result> {
  return groupsTransaction(core, async (tx) => {
    const user = await tryLockUser(tx, { id: manager.user.id });
    if (!user?.active || isExpired(user, tx.clock.now())) throw new Refusal("not_signed_in");
    await assertBrowserSessionNotEnded(tx, manager.sessionId);
    await assertMayManage(tx, user);
    await tx.db
      .update(users)
      .set({ lockCount: sql`${users.lockCount} + 1` })
      .where(inArray(users.id, userIds));
    return work(tx, { ...manager, user: toUser(user) });
  });
}
