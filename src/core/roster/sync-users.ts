import { inArray, type SQL, sql } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { SYNCED_FIELDS, type SyncedField } from "@/contract/roster-sync";
import { type Actor, type NewEvent, recordEvents } from "@/core/audit/record";
import { changeMemberships } from "@/core/groups/change-memberships";
import { writeActive } from "@/core/users/access";
import { describeUserChanges } from "@/core/users/edit";
import { writeEndDate } from "@/core/users/end-dates";
import { isDuplicate } from "@/platform/db/errors";
import { type UserRow, users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import type { PlannedChange } from "./sync-plan";

type LockedChange = PlannedChange & { user: UserRow; values: Partial<Pick<UserRow, SyncedField>> };

/** The plan was made without locks, so someone may have been deleted or made an admin since. */
async function lockChanged(tx: Tx, changes: PlannedChange[]): Promise<LockedChange[]> {
  const ids = changes.flatMap(({ userId }) => userId ?? []);
  const rows = await tx.db.select().from(users).where(inArray(users.id, ids)).for("update");
  const byId = new Map(rows.map((row) => [row.id, row]));
  return changes.map((change) => {
    const user = byId.get(change.userId ?? "");
    if (!user || user.role === "admin") throw new Refusal("sync_outdated");
    const values = change.fields.map(({ field, after }) => [
      field,
      field === "endsAt" ? new Date(after) : after,
    ]);
    return { ...change, user, values: Object.fromEntries(values) };
  });
}

async function writeNames(tx: Tx, changes: LockedChange[]): Promise<void> {
  const columns: Partial<Record<SyncedField, SQL>> = {};
  for (const field of SYNCED_FIELDS.filter((one) => one !== "endsAt")) {
    const cases = changes.flatMap(({ user, values }) =>
      values[field] ? sql`when ${user.id} then ${values[field]}` : [],
    );
    if (cases.length === 0) continue;
    columns[field] = sql`case ${users.id} ${sql.join(cases, sql` `)} else ${users[field]} end`;
  }
  if (Object.keys(columns).length === 0) return;
  await tx.db
    .update(users)
    .set(columns)
    .where(
      inArray(
        users.id,
        changes.map(({ user }) => user.id),
      ),
    )
    .catch((error: unknown) => {
      throw isDuplicate(error) ? new Refusal("sync_outdated") : error;
    });
}

async function writeEndDates(tx: Tx, changes: LockedChange[]): Promise<void> {
  const times = new Set(changes.flatMap(({ values }) => values.endsAt?.getTime() ?? []));
  for (const time of times) {
    const ending = changes.filter(({ values }) => values.endsAt?.getTime() === time);
    await writeEndDate(
      tx,
      ending.map(({ user }) => user),
      new Date(time),
    );
  }
}

/**
 * Carries out a batch of a plan's changes to existing users, inside `groupsTransaction`. None of them
 * is an admin, so it does not take the admins' lock, which would hold up every other disabling.
 */
export async function syncUsers(tx: Tx, actor: Actor, batch: PlannedChange[]): Promise<void> {
  const changes = await lockChanged(tx, batch);
  const edited = changes.filter(({ fields }) => fields.length > 0);
  await writeNames(tx, edited);
  await recordEvents(
    tx,
    edited.map(
      ({ user, values }): NewEvent => ({
        kind: "user.updated",
        actor,
        subject: { ...user, ...values },
        details: describeUserChanges(user, values),
      }),
    ),
  );
  await writeEndDates(tx, edited);
  await changeMemberships(tx, actor, changes);
  const disabling = changes.filter(({ action }) => action === "disable");
  await writeActive(
    tx,
    actor,
    disabling.map(({ user }) => user),
    false,
  );
}
