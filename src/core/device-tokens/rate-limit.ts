import { and, desc, eq, gt, isNull, type SQL, sql } from "drizzle-orm";
import { addMs, MINUTE_MS, secondsUntil } from "@/platform/clock";
import { accessLog, deviceTokens } from "@/platform/db/schema/device-tokens";
import type { Tx } from "@/platform/db/transaction";

type StoredCounts = {
  id: number;
  lastUsedAt: Date;
  minuteCount: number;
  previousMinuteCount: number;
};

/** A token's counts during one batch: `allowance` requests fit, and `added` have been counted. */
export type RequestCounts = StoredCounts & {
  allowance: number;
  retryAfterSeconds: number;
  added: number;
  ip: string;
};

const minuteOf = (time: Date): number => Math.floor(time.getTime() / MINUTE_MS);

/** Moves the two counters on to `now`. A clock that is behind another node's shifts nothing. */
export function readRequestCounts(
  { id, lastUsedAt, minuteCount, previousMinuteCount }: StoredCounts,
  now: Date,
): RequestCounts {
  const minutesPassed = Math.max(0, minuteOf(now) - minuteOf(lastUsedAt));
  return {
    id,
    lastUsedAt: now > lastUsedAt ? now : lastUsedAt,
    minuteCount: minutesPassed === 0 ? minuteCount : 0,
    previousMinuteCount: [previousMinuteCount, minuteCount][minutesPassed] ?? 0,
    allowance: 0,
    retryAfterSeconds: 0,
    added: 0,
    ip: "",
  };
}

/**
 * Sets how many more requests fit into the last 60 seconds. The two counters give an upper bound
 * for free. Only a token that may be near its limit pays for the exact count, from the access log.
 */
export async function computeAllowance(
  tx: Tx,
  counts: RequestCounts,
  wanted: number,
  perMinute: number,
  now: Date,
): Promise<void> {
  counts.allowance = perMinute - counts.minuteCount - counts.previousMinuteCount;
  if (counts.allowance >= wanted) return;
  const { tokenId, at, foldKey } = accessLog;
  const recent = await tx.db
    .select({ at })
    .from(accessLog, { forceIndex: "access_log_token" })
    .where(and(eq(tokenId, counts.id), gt(at, addMs(now, -MINUTE_MS)), isNull(foldKey)))
    .orderBy(desc(at))
    .limit(perMinute);
  counts.allowance = perMinute - recent.length;
  counts.retryAfterSeconds = secondsUntil(addMs(recent.at(-1)?.at ?? now, MINUTE_MS), now);
}

export async function writeRequestCounts(tx: Tx, allCounts: RequestCounts[]): Promise<void> {
  const used = allCounts.filter(({ added }) => added > 0);
  if (used.length === 0) return;
  // Each list is one parameter, which the driver expands far faster than Drizzle would.
  const ids = sql.param(used.map(({ id }) => id));
  const each = (pick: (counts: RequestCounts) => Date | string | number): SQL =>
    sql`elt(field(${deviceTokens.id}, ${ids}), ${sql.param(used.map(pick))})`;
  await tx.db
    .update(deviceTokens)
    .set({
      lastUsedAt: each(({ lastUsedAt }) => lastUsedAt),
      lastAddress: each(({ ip }) => ip),
      requestCount: sql`${deviceTokens.requestCount} + ${each(({ added }) => added)}`,
      minuteCount: each(({ minuteCount, added }) => minuteCount + added),
      previousMinuteCount: each(({ previousMinuteCount }) => previousMinuteCount),
    })
    .where(sql`${deviceTokens.id} in (${ids})`);
}
