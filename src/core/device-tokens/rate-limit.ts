import { and, desc, eq, gt, inArray, isNull, type SQL, sql } from "drizzle-orm";
import { alias } from "drizzle-orm/mysql-core";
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
 * The counters that a device's new token starts with: those of its last one, which must be revoked
 * already. So the limit is the device's, and signing in again does not reset it.
 */
export async function inheritRequestCounts(
  tx: Tx,
  userId: string,
  deviceId: string,
  now: Date,
): Promise<{ minuteCount: number; previousMinuteCount: number }> {
  const [last] = await tx.db
    .select()
    .from(deviceTokens, { forceIndex: "device_tokens_user" })
    .where(
      and(
        eq(deviceTokens.userId, userId),
        gt(deviceTokens.revokedAt, addMs(now, -MINUTE_MS)),
        eq(deviceTokens.deviceId, deviceId),
      ),
    )
    .orderBy(desc(deviceTokens.id))
    .limit(1);
  const { minuteCount = 0, previousMinuteCount = 0 } = last ? readRequestCounts(last, now) : {};
  return { minuteCount, previousMinuteCount };
}

/** The ids of the same device's earlier tokens that were still good after `since`. */
async function listEarlierTokenIds(tx: Tx, tokenId: number, since: Date): Promise<number[]> {
  const earlier = alias(deviceTokens, "earlier");
  const rows = await tx.db
    .select({ id: earlier.id })
    .from(deviceTokens)
    .innerJoin(
      earlier,
      and(eq(earlier.userId, deviceTokens.userId), eq(earlier.deviceId, deviceTokens.deviceId)),
    )
    .where(and(eq(deviceTokens.id, tokenId), gt(earlier.revokedAt, since)));
  return rows.map(({ id }) => id);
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
  const since = addMs(now, -MINUTE_MS);
  const ids = [counts.id, ...(await listEarlierTokenIds(tx, counts.id, since))];
  const recent = await tx.db
    .select({ at })
    .from(accessLog, { forceIndex: "access_log_token" })
    .where(and(inArray(tokenId, ids), gt(at, since), isNull(foldKey)))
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
