import { and, eq, type SQL, sql } from "drizzle-orm";
import type { Page, PageRequest } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import type { NewReading } from "@/contract/work-sessions/inputs";
import type { Core } from "@/platform/core";
import { insertInBatches } from "@/platform/db/insert-in-batches";
import { newestFirst, timeCursor, toPage } from "@/platform/db/paging";
import { workMetricReadings, workMetrics } from "@/platform/db/schema/work-sessions";
import { type Alert, raiseAlerts } from "./alerts";
import { findCrossings, type Reading } from "./crossings";
import { ensureMetric, findMetric, isMetric } from "./metrics";
import { addUsage, ROW_BYTES, reserveSpace } from "./quota";
import type { Scope } from "./scope";
import { changeWorkSession } from "./work-sessions";

const UNWATCHED = { crossings: [], breach: null };

export function isReadingOf(scope: Scope, name: string): SQL {
  const metricId = sql`(select ${workMetrics.id} from ${workMetrics} where ${isMetric(scope, name)})`;
  return eq(workMetricReadings.metricId, metricId);
}

/** Each metric's readings, oldest first. */
function groupByMetric(batch: NewReading[], now: Date): Map<string, Reading[]> {
  const groups = new Map<string, Reading[]>(batch.map(({ name }) => [name, []]));
  for (const { name, value, at = now } of batch) groups.get(name)?.push({ at, value });
  for (const group of groups.values()) group.sort((a, b) => a.at.getTime() - b.at.getTime());
  return groups;
}

/** Stores the whole batch or none of it, and returns the alerts that it raised. */
export async function recordReadings(
  core: Core,
  scope: Scope,
  batch: NewReading[],
): Promise<{ recorded: number; alerts: Alert[] }> {
  await reserveSpace(core, scope.userId, batch.length * ROW_BYTES.reading);
  return changeWorkSession(core, scope, async (tx, { controlMode }) => {
    const alerts: Alert[] = [];
    for (const [name, readings] of groupByMetric(batch, tx.clock.now())) {
      const metric = await ensureMetric(tx, scope, name);
      const rows = readings.map((reading) => ({ ...reading, metricId: metric.id }));
      await insertInBatches(tx, workMetricReadings, rows);

      const { crossings, breach } =
        controlMode === "controlled" ? findCrossings(metric, readings) : UNWATCHED;
      await tx.db.update(workMetrics).set({ breach }).where(isMetric(scope, name));
      alerts.push(...(await raiseAlerts(tx, scope, name, crossings)));
    }
    // Readings that were let in get their alerts, even past the quota.
    if (alerts.length > 0) await addUsage(tx, scope.userId, alerts.length * ROW_BYTES.entry);
    return { recorded: batch.length, alerts };
  });
}

/** Newest first, as they were recorded. */
export async function listReadings(
  core: Core,
  scope: Scope,
  { name, cursor, limit }: PageRequest & { name: string },
): Promise<Page<Reading>> {
  if (!(await findMetric(core, scope, name))) throw new Refusal("not_found");
  const { where, order } = newestFirst(workMetricReadings.at, workMetricReadings.arrival, cursor);
  const rows = await core.db
    .select()
    .from(workMetricReadings)
    .where(and(isReadingOf(scope, name), where))
    .orderBy(...order)
    .limit(limit + 1);
  const page = toPage(rows, limit, (row) => timeCursor(row.at, row.arrival));
  return { ...page, items: page.items.map(({ at, value }) => ({ at, value })) };
}
