import { randomUUID } from "node:crypto";
import { and, eq, isNull } from "drizzle-orm";
import type { Page } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import type { AlertListRequest } from "@/contract/work-sessions/inputs";
import type { Core } from "@/platform/core";
import { insertInBatches } from "@/platform/db/insert-in-batches";
import { workAlerts } from "@/platform/db/schema/work-sessions";
import type { Tx } from "@/platform/db/transaction";
import type { Crossing } from "./crossings";
import { type Entry, listEntries } from "./entries";
import { isUnder, type Scope } from "./scope";
import { changeWorkSession } from "./work-sessions";

export type Alert = Entry<typeof workAlerts>;

const isOpen = isNull(workAlerts.acknowledgedAt);

export function listAlerts(
  core: Core,
  scope: Scope,
  { openOnly, cursor, limit }: AlertListRequest,
): Promise<Page<Alert>> {
  const filter = openOnly ? isOpen : undefined;
  return listEntries(core, scope, workAlerts, { cursor, limit, filter });
}

export async function raiseAlerts(
  tx: Tx,
  scope: Scope,
  metric: string,
  crossings: Crossing[],
): Promise<Alert[]> {
  if (crossings.length === 0) return [];
  const alerts = crossings.map((crossing) => ({
    id: randomUUID(),
    metric,
    ...crossing,
    acknowledgedAt: null,
  }));
  await insertInBatches(
    tx,
    workAlerts,
    alerts.map((alert) => ({ ...alert, ...scope })),
  );
  return alerts;
}

/** Acknowledging it again keeps the first time. */
export function acknowledgeAlert(core: Core, scope: Scope, alertId: string): Promise<void> {
  const isAlert = and(isUnder(workAlerts, scope), eq(workAlerts.id, alertId));
  return changeWorkSession(core, scope, async (tx) => {
    if ((await tx.db.$count(workAlerts, isAlert)) === 0) throw new Refusal("not_found");
    await tx.db
      .update(workAlerts)
      .set({ acknowledgedAt: tx.clock.now() })
      .where(and(isAlert, isOpen));
  });
}

export function acknowledgeAllAlerts(core: Core, scope: Scope): Promise<void> {
  return changeWorkSession(core, scope, async (tx) => {
    await tx.db
      .update(workAlerts)
      .set({ acknowledgedAt: tx.clock.now() })
      .where(and(isUnder(workAlerts, scope), isOpen));
  });
}
