import { and, between, eq, max, min } from "drizzle-orm";
import type { ChartRange } from "@/contract/work-sessions/inputs";
import type { Core } from "@/platform/core";
import { workAlerts, workMarkers, workMetricReadings } from "@/platform/db/schema/work-sessions";
import type { Alert } from "./alerts";
import type { Reading } from "./crossings";
import { listEntries } from "./entries";
import type { Marker } from "./markers";
import { listMetrics, type Metric } from "./metrics";
import { selectPeaks, type TimeSpan } from "./peaks";
import { isReadingOf } from "./readings";
import { isUnder, type Scope } from "./scope";

/** `count` is how many readings the `points` stand for. */
export type Series = Metric & { count: number; points: Reading[]; alerts: Alert[] };
export type Chart = TimeSpan & { series: Series[]; markers: Marker[] };

/** The most markers, and alerts for each metric, that are drawn. The latest are chosen. */
const MAX_DRAWN = 200;

/** Every metric on one time axis. Without a range, the axis holds all readings and markers. */
export async function getChart(core: Core, scope: Scope, range: ChartRange = {}): Promise<Chart> {
  const metrics = await listMetrics(core, scope);
  const { from, to } = await findSpan(core, scope, metrics, range);

  // One at a time, so that a chart never holds more than one of the pool's connections.
  const series: Series[] = [];
  for (const metric of metrics) series.push(await getSeries(core, scope, metric, { from, to }));

  const filter = between(workMarkers.at, from, to);
  const markers = await listEntries(core, scope, workMarkers, { limit: MAX_DRAWN, filter });
  return { from, to, series, markers: markers.items.toReversed() };
}

async function findSpan(
  core: Core,
  scope: Scope,
  metrics: Metric[],
  { from, to }: ChartRange,
): Promise<TimeSpan> {
  const spans = await core.db
    .select({ first: min(workMarkers.at), last: max(workMarkers.at) })
    .from(workMarkers)
    .where(isUnder(workMarkers, scope));
  for (const { name } of metrics) {
    const span = await core.db
      .select({ first: min(workMetricReadings.at), last: max(workMetricReadings.at) })
      .from(workMetricReadings)
      .where(isReadingOf(scope, name));
    spans.push(...span);
  }
  const times = [from, to, ...spans.flatMap(({ first, last }) => [first, last])]
    .filter((time) => time instanceof Date)
    .sort((a, b) => a.getTime() - b.getTime());
  const now = core.clock.now();
  return { from: from ?? times[0] ?? now, to: to ?? times.at(-1) ?? now };
}

async function getSeries(
  core: Core,
  scope: Scope,
  metric: Metric,
  span: TimeSpan,
): Promise<Series> {
  const filter = and(
    eq(workAlerts.metric, metric.name),
    between(workAlerts.at, span.from, span.to),
  );
  const alerts = await listEntries(core, scope, workAlerts, { limit: MAX_DRAWN, filter });
  const peaks = await selectPeaks(core, scope, metric.name, span);
  return { ...metric, ...peaks, alerts: alerts.items.toReversed() };
}
