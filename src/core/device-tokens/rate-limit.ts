import { and, desc, eq, gt, isNull } from "drizzle-orm";
import { addMs, MINUTE_MS, secondsUntil } from "@/platform/clock";
import { accessLog } from "@/platform/db/schema/device-tokens";
import type { Tx } from "@/platform/db/transaction";

export type Counts = {
  id: number;
  lastUsedAt: Date;
  minuteCount: number;
  previousMinuteCount: number;
};

const minuteOf = (time: Date): number => Math.floor(time.getTime() / MINUTE_MS);

/** The token's two counters as they stand at `now`. A clock that is behind shifts nothing. */
export function countsAt(token: Counts, now: Date): Counts {
  const { id, minuteCount, previousMinuteCount } = token;
  const minutesPassed = minuteOf(now) - minuteOf(token.lastUsedAt);
  if (minutesPassed <= 0) {
    const lastUsedAt = now > token.lastUsedAt ? now : token.lastUsedAt;
    return { id, lastUsedAt, minuteCount, previousMinuteCount };
  }
  const previous = minutesPassed === 1 ? minuteCount : 0;
  return { id, lastUsedAt: now, minuteCount: 0, previousMinuteCount: previous };
}

/**
 * How many of `wanted` requests fit into the last 60 seconds. The two counters give an upper bound
 * for free. Only a token that may be near its limit pays for the exact count, from the access log.
 */
export async function findRoom(
  tx: Tx,
  counts: Counts,
  wanted: number,
  perMinute: number,
  now: Date,
): Promise<{ room: number; retryAfterSeconds: number }> {
  if (counts.minuteCount + counts.previousMinuteCount + wanted <= perMinute) {
    return { room: wanted, retryAfterSeconds: 0 };
  }
  const { tokenId, at, foldKey } = accessLog;
  const recent = await tx.db
    .select({ at })
    .from(accessLog, { forceIndex: "access_log_token" })
    .where(and(eq(tokenId, counts.id), gt(at, addMs(now, -MINUTE_MS)), isNull(foldKey)))
    .orderBy(desc(at))
    .limit(perMinute);
  const nextFree = addMs(recent.at(-1)?.at ?? now, MINUTE_MS);
  return { room: perMinute - recent.length, retryAfterSeconds: secondsUntil(nextFree, now) };
}
