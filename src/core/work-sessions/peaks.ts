import { and, asc, between, count, eq, max, min, or, sql } from "drizzle-orm";
import type { Core } from "@/platform/core";
import { workMetricReadings } from "@/platform/db/schema/work-sessions";
import type { Reading } from "./crossings";
import { isReadingOf } from "./readings";
import type { Scope } from "./scope";

export type TimeSpan = { from: Date; to: Date };

/**
 * How many slices a chart's time span is cut into: about one for every two pixels of a wide chart.
 */
export const CHART_SLICES = 400;

/**
 * Cuts the span into equal slices and returns the lowest and the highest reading of each, oldest
 * first. They are real readings, so no peak is lost or moved. The database does the work, and the
 * event loop sees at most two rows a slice.
 */
export async function selectPeaks(
  { db }: Core,
  scope: Scope,
  name: string,
  { from, to }: TimeSpan,
): Promise<{ count: number; points: Reading[] }> {
  const { at, value } = workMetricReadings;
  const inSpan = and(isReadingOf(scope, name), between(at, from, to));
  const sliceMicroseconds = Math.ceil((to.getTime() - from.getTime() + 1) / CHART_SLICES) * 1000;
  const slice = sql`timestampdiff(microsecond, ${sql.param(from, at)}, ${at}) div ${sliceMicroseconds}`;

  const slices = db
    .select({
      index: slice.as("slice_index"),
      size: count().as("slice_size"),
      lowest: min(value).as("lowest"),
      highest: max(value).as("highest"),
    })
    .from(workMetricReadings)
    .where(inSpan)
    .groupBy(sql`slice_index`)
    .as("slices");
  const firstAt = sql`min(${at})`.mapWith(at);
  const peaks = await db
    .select({ index: slices.index, size: slices.size, at: firstAt, value })
    .from(workMetricReadings)
    .innerJoin(slices, eq(slice, slices.index))
    .where(and(inSpan, or(eq(value, slices.lowest), eq(value, slices.highest))))
    .groupBy(sql`slice_index`, sql`slice_size`, value)
    .orderBy(asc(firstAt));

  const sizes = new Map(peaks.map(({ index, size }) => [index, size]));
  return {
    count: [...sizes.values()].reduce((sum, size) => sum + size, 0),
    points: peaks.map((peak) => ({ at: peak.at, value: peak.value })),
  };
}
