import { and, asc, eq, type SQL } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { type Bounds, MAX_METRICS } from "@/contract/work-sessions/model";
import type { Core } from "@/platform/core";
import { workAlerts, workMetrics } from "@/platform/db/schema/work-sessions";
import type { Tx } from "@/platform/db/transaction";
import { noteFreedSpace } from "./quota";
import { isUnder, type Scope } from "./scope";
import { changeWorkSession, getWorkSession } from "./work-sessions";

export type Metric = Bounds & { name: string };
type MetricRow = typeof workMetrics.$inferSelect;

export function isMetric(scope: Scope, name: string): SQL | undefined {
  return and(isUnder(workMetrics, scope), eq(workMetrics.name, name));
}

/** In the order of their first use. */
export async function listMetrics(core: Core, scope: Scope): Promise<Metric[]> {
  await getWorkSession(core, scope);
  const { id, name, lower, upper } = workMetrics;
  return core.db
    .select({ name, lower, upper })
    .from(workMetrics)
    .where(isUnder(workMetrics, scope))
    .orderBy(asc(id));
}

export async function findMetric(
  core: Core,
  scope: Scope,
  name: string,
): Promise<MetricRow | undefined> {
  const [row] = await core.db.select().from(workMetrics).where(isMetric(scope, name));
  return row;
}

/** Finds or creates a metric. One begins with its first reading or its first bounds. */
export async function ensureMetric(tx: Tx, scope: Scope, name: string): Promise<MetricRow> {
  const existing = await findMetric(tx, scope, name);
  if (existing) return existing;
  if ((await tx.db.$count(workMetrics, isUnder(workMetrics, scope))) >= MAX_METRICS) {
    throw new Refusal("too_many_metrics", { max: MAX_METRICS });
  }
  const metric = { ...scope, name, lower: null, upper: null, breach: null };
  const [{ insertId }] = await tx.db.insert(workMetrics).values(metric);
  return { ...metric, id: insertId };
}

/** Sets the bounds for the readings that follow. Earlier ones raise no alert in hindsight. */
export function setBounds(
  core: Core,
  scope: Scope,
  { name, lower, upper }: Metric,
): Promise<Metric> {
  return changeWorkSession(core, scope, async (tx) => {
    const current = await ensureMetric(tx, scope, name);
    const breach = current.lower === lower && current.upper === upper ? current.breach : null;
    await tx.db.update(workMetrics).set({ lower, upper, breach }).where(isMetric(scope, name));
    return { name, lower, upper };
  });
}

/** Deletes a metric with its readings and alerts. */
export function deleteMetric(core: Core, scope: Scope, name: string): Promise<void> {
  return changeWorkSession(core, scope, async (tx) => {
    const [{ affectedRows }] = await tx.db.delete(workMetrics).where(isMetric(scope, name));
    if (affectedRows === 0) throw new Refusal("not_found");
    await tx.db
      .delete(workAlerts)
      .where(and(isUnder(workAlerts, scope), eq(workAlerts.metric, name)));
    await noteFreedSpace(tx, scope.userId);
  });
}
