import { and, desc, eq, getTableColumns, inArray, lt, ne } from "drizzle-orm";
import type { AlertFilter, AlertStatus } from "@/contract/alerts";
import type { Page, PageRequest } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import { signInNameOf } from "@/contract/sign-in-names";
import type { User } from "@/contract/users";
import { type Actor, recordEvents } from "@/core/audit/record";
import { revokeUsersAccess } from "@/core/users/access";
import type { Core } from "@/platform/core";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { belowId, toPage } from "@/platform/db/paging";
import { alerts } from "@/platform/db/schema/alerts";
import { users } from "@/platform/db/schema/users";
import { type Tx, takeLock, transaction } from "@/platform/db/transaction";

/** An alert with its user, who is null for an alert about an IP address and once deleted. */
export type Alert = typeof alerts.$inferSelect & {
  user: Pick<User, "id" | "email" | "username" | "name"> | null;
};

const ALERT_COLUMNS = {
  ...getTableColumns(alerts),
  user: { id: users.id, email: users.email, username: users.username, name: users.name },
};

/** Newest first. */
export async function listAlerts(
  core: Core,
  { closed, kind, cursor, limit }: AlertFilter & PageRequest,
): Promise<Page<Alert>> {
  const rows = await core.db
    .select(ALERT_COLUMNS)
    .from(alerts)
    .leftJoin(users, eq(users.id, alerts.userId))
    .where(
      and(
        (closed ? ne : eq)(alerts.status, "open"),
        kind && eq(alerts.kind, kind),
        belowId(alerts.id, cursor),
      ),
    )
    .orderBy(desc(alerts.id))
    .limit(limit + 1);
  return toPage(rows, limit, ({ id }) => String(id));
}

export function countOpenAlerts(core: Core): Promise<number> {
  return core.db.$count(alerts, eq(alerts.status, "open"));
}

async function lockAlerts(tx: Tx, alertIds: number[]): Promise<Alert[]> {
  await takeLock(tx, "alerts");
  const rows = await tx.db
    .select(ALERT_COLUMNS)
    .from(alerts)
    .leftJoin(users, eq(users.id, alerts.userId))
    .where(inArray(alerts.id, alertIds));
  if (rows.length < new Set(alertIds).size) throw new Refusal("not_found");
  return rows;
}

async function closeAlerts(
  tx: Tx,
  actor: Actor,
  closing: Alert[],
  outcome: Exclude<AlertStatus, "open">,
): Promise<void> {
  if (closing.length === 0) return;
  const ids = closing.map(({ id }) => id);
  await tx.db
    .update(alerts)
    .set({
      status: outcome,
      closedAt: tx.clock.now(),
      closedBy: actor.user && signInNameOf(actor.user),
    })
    .where(inArray(alerts.id, ids));
  await recordEvents(
    tx,
    closing.map(({ id, kind, user }) => ({
      kind: "alert.closed",
      actor,
      subject: user ?? undefined,
      details: { alertId: id, alertKind: kind, outcome },
    })),
  );
}

export function dismissAlerts(core: Core, actor: Actor, alertIds: number[]): Promise<void> {
  return transaction(core, async (tx) => {
    const open = (await lockAlerts(tx, alertIds)).filter(({ status }) => status === "open");
    await closeAlerts(tx, actor, open, "dismissed");
  });
}

/**
 * Ends the user's browser sessions and tokens, even if another admin has just dismissed the alert.
 */
export function endAccessOverAlert(core: Core, actor: Actor, alertId: number): Promise<void> {
  return transaction(core, async (tx) => {
    const [alert] = await lockAlerts(tx, [alertId]);
    if (!alert?.user) throw new Refusal("not_found");
    await revokeUsersAccess(tx, actor, { userIds: [alert.user.id] }, { tokensToo: true });
    await closeAlerts(tx, actor, [alert], "access_ended");
  });
}

export function removeAlertsBefore(core: Core, before: Date): Promise<number> {
  return deleteInBatches(core.db, alerts, lt(alerts.lastAt, before));
}
