import { inArray, isNotNull } from "drizzle-orm";
import type { Selection } from "@/contract/admin-users";
import type { KindWithDetails } from "@/contract/audit-kinds";
import { Refusal } from "@/contract/reasons";
import { type Actor, type EventSubject, recordEvent, recordEvents } from "@/core/audit/record";
import { clearDelay, type Delay } from "@/core/throttle/account-delays";
import type { Core } from "@/platform/core";
import { allOf, isSelected } from "@/platform/db/conditions";
import { forRevocations } from "@/platform/db/priority";
import { links, type UserRow, users } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { transactionKeepingAnAdmin } from "./last-admin";
import { removeFactors } from "./passwords";
import { discardProvisionalFactors } from "./provisional-factors";
import { assertMayChange, lockUserFor } from "./records";
import { revokeAccess } from "./revoke";

type Subject = Pick<
  UserRow,
  "id" | "email" | "username" | "role" | "active" | "endsAt" | "isEndRecorded"
>;

/** Locks the users, and refuses if one of them does not exist or the actor may not change them. */
export async function lockUsers(tx: Tx, actor: Actor, userIds: string[]): Promise<Subject[]> {
  const { id, email, username, role, active, endsAt, isEndRecorded } = users;
  const rows = await tx.db
    .select({ id, email, username, role, active, endsAt, isEndRecorded })
    .from(users)
    .where(inArray(id, userIds))
    .for("update");
  if (rows.length < new Set(userIds).size) throw new Refusal("not_found");
  assertMayChange(actor, rows);
  return rows;
}

/** Undefined for everyone. That includes the admins, so an API key is refused. */
async function lockSelection(
  tx: Tx,
  actor: Actor,
  selection: Selection,
): Promise<Subject[] | undefined> {
  if ("userIds" in selection) return lockUsers(tx, actor, selection.userIds);
  assertMayChange(actor, [{ role: "admin" }]);
  return undefined;
}

export function recordForEach(
  tx: Tx,
  actor: Actor,
  subjects: EventSubject[],
  event: KindWithDetails,
): Promise<void> {
  return recordEvents(
    tx,
    subjects.map((subject) => ({ ...event, actor, subject })),
  );
}

/** Enables or disables locked users. If one may be an admin, use `transactionKeepingAnAdmin`. */
export async function writeActive(
  tx: Tx,
  actor: Actor,
  subjects: Subject[],
  active: boolean,
): Promise<void> {
  const changing = subjects.filter((user) => user.active !== active);
  if (changing.length === 0) return;
  const ids = changing.map(({ id }) => id);
  await tx.db.update(users).set({ active }).where(inArray(users.id, ids));
  await recordForEach(tx, actor, changing, { kind: active ? "user.enabled" : "user.disabled" });
  if (active) return;
  await revokeAccess(tx, { userIds: ids }, "user_disabled");
  await tx.db.delete(links).where(inArray(links.userId, ids));
  await discardProvisionalFactors(tx, actor, ids);
}

export function setUsersActive(
  core: Core,
  actor: Actor,
  userIds: string[],
  active: boolean,
): Promise<void> {
  return transactionKeepingAnAdmin(core, async (tx) =>
    writeActive(tx, actor, await lockUsers(tx, actor, userIds), active),
  );
}

/** Returns how many browser sessions ended. */
export function revokeUsersAccess(
  core: Core,
  actor: Actor,
  selection: Selection,
  { tokensToo }: { tokensToo: boolean },
): Promise<number> {
  const reason = "ended_by_admin";
  return transaction(forRevocations(core), async (tx) => {
    const subjects = await lockSelection(tx, actor, selection);
    const count = await revokeAccess(tx, selection, reason, { keepTokens: !tokensToo });
    if (subjects)
      await recordForEach(tx, actor, subjects, {
        kind: "session.ended",
        details: { reason, tokensToo },
      });
    else await recordEvent(tx, { kind: "session.all_ended", actor, details: { count, tokensToo } });
    return count;
  });
}

export function requirePasswordChange(
  core: Core,
  actor: Actor,
  selection: Selection,
): Promise<void> {
  return transaction(forRevocations(core), async (tx) => {
    const subjects = await lockSelection(tx, actor, selection);
    const [{ affectedRows: count }] = await tx.db
      .update(users)
      .set({ mustChangePassword: true })
      .where(allOf(isSelected(users.id, selection), isNotNull(users.passwordHash)));
    await revokeAccess(tx, selection, "password_change_required");
    if (subjects) await recordForEach(tx, actor, subjects, { kind: "password.change_required" });
    else
      await recordEvent(tx, { kind: "password.change_required_of_all", actor, details: { count } });
  });
}

/** For a user who has lost their second factors. Linked identities stay. */
export function clearFactors(core: Core, actor: Actor, userId: string): Promise<void> {
  return transaction(forRevocations(core), async (tx) => {
    await removeFactors(tx, actor, await lockUserFor(tx, actor, userId), { identitiesToo: false });
    await revokeAccess(tx, { userIds: [userId] }, "factors_cleared");
  });
}

export function clearUserDelay(
  core: Core,
  actor: Actor,
  userId: string,
  delay: Delay,
): Promise<void> {
  return transaction(core, async (tx) => {
    const subject = await lockUserFor(tx, actor, userId);
    await clearDelay(tx, subject, delay);
    await recordEvent(tx, { kind: "user.delays_cleared", actor, subject, details: { delay } });
  });
}
