import { and, eq, inArray, lte, type SQL, sql } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { addMs, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import {
  workAlerts,
  workMarkers,
  workMessages,
  workMetricReadings,
  workMetrics,
  workSessions,
  workUsage,
} from "@/platform/db/schema/work-sessions";

// Counting a user's rows is slow, so a counter admits writes while it is under the quota. It can
// be too high, after a deletion or a failed write, so a refusal rests on a measurement.

/** Roughly what a row takes with its indexes, without its text. */
export const ROW_BYTES = { workSession: 4096, entry: 512, reading: 64 } as const;

const MEGABYTE = 1024 * 1024;
const MEASURE_AGAIN_MS = MINUTE_MS;

export function textBytes(...texts: string[]): number {
  return Buffer.byteLength(texts.join(""));
}

function total(bytesOfRow: SQL | number): { bytes: SQL<number> } {
  return { bytes: sql`coalesce(sum(${bytesOfRow}), 0)`.mapWith(Number) };
}

async function measureUsage({ db }: Core, userId: string): Promise<number> {
  const isOwn = eq(workSessions.userId, userId);
  const own = db.select({ id: workSessions.id }).from(workSessions).where(isOwn);
  const metrics = db
    .select({ id: workMetrics.id })
    .from(workMetrics)
    .where(inArray(workMetrics.workSessionId, own));
  const { purpose, limits, ethics } = workSessions;
  const settings = sql`length(${purpose}) + length(${limits}) + length(${ethics})`;
  const queries = [
    db
      .select(total(sql`${ROW_BYTES.workSession} + ${settings}`))
      .from(workSessions)
      .where(isOwn),
    db
      .select(total(sql`${ROW_BYTES.entry} + length(${workMessages.text})`))
      .from(workMessages)
      .where(inArray(workMessages.workSessionId, own)),
    ...[workMarkers, workAlerts].map((table) =>
      db.select(total(ROW_BYTES.entry)).from(table).where(inArray(table.workSessionId, own)),
    ),
    db
      .select(total(ROW_BYTES.reading))
      .from(workMetricReadings)
      .where(inArray(workMetricReadings.metricId, metrics)),
  ];
  let bytes = 0;
  for (const query of queries) bytes += (await query)[0]?.bytes ?? 0;
  return bytes;
}

/** Counts the bytes if they fit under `limit`, and returns whether it did. */
export async function addUsage(
  core: Core,
  userId: string,
  bytes: number,
  limit?: number,
): Promise<boolean> {
  const after = sql`${workUsage.bytes} + ${bytes}`;
  const [{ affectedRows }] = await core.db
    .update(workUsage)
    .set({ bytes: after })
    .where(and(eq(workUsage.userId, userId), limit ? lte(after, limit) : undefined));
  return affectedRows > 0;
}

/** Call it before the write's transaction, so that a measurement holds no lock and is kept. */
export async function reserveSpace(core: Core, userId: string, bytes: number): Promise<void> {
  const megabytes = core.config.workSessionQuotaMegabytes;
  const limit = megabytes * MEGABYTE;
  if (bytes <= 0 || (await addUsage(core, userId, bytes, limit)) || limit === 0) return;

  const now = core.clock.now();
  const [usage] = await core.db.select().from(workUsage).where(eq(workUsage.userId, userId));
  if (!usage?.measuredAt || addMs(usage.measuredAt, MEASURE_AGAIN_MS) <= now) {
    const measured = { bytes: await measureUsage(core, userId), measuredAt: now };
    await core.db
      .insert(workUsage)
      .values({ userId, ...measured })
      .onDuplicateKeyUpdate({ set: measured });
  }
  if (!(await addUsage(core, userId, bytes, limit))) {
    throw new Refusal("quota_exceeded", { megabytes });
  }
}

/** Makes the next write that seems not to fit measure again. */
export async function noteFreedSpace(core: Core, userId: string): Promise<void> {
  await core.db.update(workUsage).set({ measuredAt: null }).where(eq(workUsage.userId, userId));
}
