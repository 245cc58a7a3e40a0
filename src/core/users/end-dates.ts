// Every check compares the end date with the clock, so access ends without anything here. These
// functions store that end, so that a later date cannot bring old sessions, tokens or links back.

import { inArray } from "drizzle-orm";
import { type Actor, recordEvents } from "@/core/audit/record";
import { requestLogoutChecks } from "@/core/browser-sessions/logout-checks";
import type { Core } from "@/platform/core";
import { links, type UserRow, users } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { lockUsers } from "./access";
import { transactionKeepingAnAdmin } from "./last-admin";
import { discardProvisionalFactors } from "./provisional-factors";
import { isExpired, isNewlyExpired } from "./records";
import { revokeAccess } from "./revoke";

type Subject = Pick<UserRow, "id" | "email" | "username" | "endsAt" | "isEndRecorded">;

const BATCH_USERS = 500;

const idsOf = (subjects: Array<{ id: string }>): string[] => subjects.map(({ id }) => id);

/** Revokes and audits the access of those locked users whose end date has newly passed. */
async function recordExpiries(tx: Tx, subjects: Subject[], now: Date): Promise<void> {
  const expired = subjects.filter((user) => isExpired(user, now) && !user.isEndRecorded);
  if (expired.length === 0) return;
  const userIds = idsOf(expired);
  await tx.db.update(users).set({ isEndRecorded: true }).where(inArray(users.id, userIds));
  await revokeAccess(tx, { userIds }, "user_expired");
  await tx.db.delete(links).where(inArray(links.userId, userIds));
  await recordEvents(
    tx,
    expired.map((subject) => ({
      kind: "user.expired",
      actor: {},
      subject,
      details: { endsAt: subject.endsAt?.toISOString() ?? "" },
    })),
  );
  await discardProvisionalFactors(tx, {}, userIds);
}

/**
 * Gives locked users another end date, or none. Every change of one must come through here, an admin's
 * in a `transactionKeepingAnAdmin`. The caller audits the change.
 */
export async function writeEndDate(
  tx: Tx,
  subjects: Subject[],
  endsAt: Date | null,
): Promise<void> {
  const now = tx.clock.now();
  await recordExpiries(tx, subjects, now);
  const isPast = isExpired({ endsAt }, now);
  await tx.db
    .update(users)
    .set({ endsAt, isEndRecorded: isPast })
    .where(inArray(users.id, idsOf(subjects)));
  if (endsAt && !isPast) await requestLogoutChecks(tx, { userIds: idsOf(subjects) });
  const hadAccess = subjects.filter((user) => !isExpired(user, now));
  await recordExpiries(
    tx,
    hadAccess.map((user) => ({ ...user, endsAt, isEndRecorded: false })),
    now,
  );
}

export function setEndDate(
  core: Core,
  actor: Actor,
  userIds: string[],
  endsAt: Date | null,
): Promise<void> {
  return transactionKeepingAnAdmin(core, async (tx) => {
    const subjects = await lockUsers(tx, actor, userIds);
    const changing = subjects.filter((user) => user.endsAt?.getTime() !== endsAt?.getTime());
    if (changing.length === 0) return;
    await recordEvents(
      tx,
      changing.map((subject) => ({
        kind: "user.updated",
        actor,
        subject,
        details: {
          endsAt: endsAt?.toISOString() ?? null,
          previousEndsAt: subject.endsAt?.toISOString() ?? null,
        },
      })),
    );
    await writeEndDate(tx, changing, endsAt);
  });
}

export async function recordPassedEndDates(core: Core): Promise<void> {
  const { id, email, username, endsAt, isEndRecorded } = users;
  const now = core.clock.now();
  for (;;) {
    const due = await core.db
      .select({ id })
      .from(users)
      .where(isNewlyExpired(now))
      .limit(BATCH_USERS);
    if (due.length === 0) return;
    await transaction(core, async (tx) => {
      const subjects = await tx.db
        .select({ id, email, username, endsAt, isEndRecorded })
        .from(users)
        .where(inArray(id, idsOf(due)))
        .for("update");
      await recordExpiries(tx, subjects, now);
    });
  }
}
