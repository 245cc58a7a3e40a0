import { eq, inArray, type SQL, sql } from "drizzle-orm";
import { type Group, toUserGroups } from "@/contract/groups";
import { MAX_GROUPS_HEADER_LENGTH, MAX_GROUPS_PER_USER } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import { endTimedOutBrowserSessionsOf } from "@/core/browser-sessions/lifecycle";
import { requestLogoutChecks } from "@/core/browser-sessions/logout-checks";
import type { OnOverlap } from "@/core/exams/locks";
import { syncExamSeats } from "@/core/exams/membership";
import { mergeOverrides } from "@/core/policy/overrides";
import { readPolicy } from "@/core/policy/policy";
import { groupMembers, groups } from "@/platform/db/schema/groups";
import { type UserRow, users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { BY_NAME } from "./records";

// A user's row holds a copy of their groups' names and merged overrides, so that a check costs the
// same however many groups there are. It is written in the transaction that changes the groups.

const USERS_PER_STATEMENT = 500;

type Copy = Pick<UserRow, "id" | "groups" | "groupPolicy">;
type OwnGroup = Omit<Group, "createdAt">;

/**
 * Brings the users' copies, and their seats in exams, up to date. Call it inside `groupsTransaction`,
 * after the change.
 */
export async function refreshUserCopies(
  tx: Tx,
  userIds: string[],
  onOverlap: OnOverlap = "excuse",
): Promise<void> {
  for (let start = 0; start < userIds.length; start += USERS_PER_STATEMENT) {
    await refreshBatch(tx, userIds.slice(start, start + USERS_PER_STATEMENT));
  }
  await syncExamSeats(tx, userIds, onOverlap);
}

async function refreshBatch(tx: Tx, userIds: string[]): Promise<void> {
  const before = await tx.db
    .select({
      id: users.id,
      name: users.name,
      role: users.role,
      groupPolicy: users.groupPolicy,
      exams: users.exams,
    })
    .from(users)
    .where(inArray(users.id, userIds))
    .for("update");
  if (before.length === 0) return;
  // A longer timeout must not bring back a session that has already timed out.
  await endTimedOutBrowserSessionsOf(tx, before, await readPolicy(tx));

  const groupsByUser = await readGroupsByUser(tx, userIds);
  const copies = before.map((user) => toCopy(user, groupsByUser.get(user.id) ?? []));
  await tx.db
    .update(users)
    .set({ groups: valueByUser(copies, "groups"), groupPolicy: valueByUser(copies, "groupPolicy") })
    .where(inArray(users.id, userIds));
  await requestLogoutChecks(tx, { userIds });
}

async function readGroupsByUser(tx: Tx, userIds: string[]): Promise<Map<string, OwnGroup[]>> {
  const rows = await tx.db
    .select({
      userId: groupMembers.userId,
      id: groups.id,
      name: groups.name,
      policy: groups.policy,
    })
    .from(groupMembers)
    .innerJoin(groups, eq(groups.id, groupMembers.groupId))
    .where(inArray(groupMembers.userId, userIds))
    .orderBy(...BY_NAME);
  const byUser = new Map<string, OwnGroup[]>(userIds.map((id) => [id, []]));
  for (const { userId, ...group } of rows) byUser.get(userId)?.push(group);
  return byUser;
}

function toCopy(user: Pick<UserRow, "id" | "name">, own: OwnGroup[]): Copy {
  const [max, maxLength] = [MAX_GROUPS_PER_USER, MAX_GROUPS_HEADER_LENGTH];
  const userGroups = toUserGroups(own);
  if (own.length > max || userGroups.encodedNames.length > maxLength) {
    throw new Refusal("too_many_groups", { userId: user.id, name: user.name, max, maxLength });
  }
  return {
    id: user.id,
    groups: own.length > 0 ? userGroups : null,
    groupPolicy: mergeOverrides(own.map(({ policy }) => policy)),
  };
}

function valueByUser(copies: Copy[], field: "groups" | "groupPolicy"): SQL {
  const cases = copies.map(
    (copy) => sql`when ${copy.id} then ${copy[field] && JSON.stringify(copy[field])}`,
  );
  return sql`case ${users.id} ${sql.join(cases, sql` `)} end`;
}
