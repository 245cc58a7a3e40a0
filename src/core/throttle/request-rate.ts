import { inArray, lt, sql } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { addMs, MINUTE_MS, secondsUntil } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { requestCounts } from "@/platform/db/schema/system";

type Window = { startMs: number; count: number; unshared: number };

const SHARE_BATCH_ROWS = 1000;
const windowsOf = perNode(() => new Map<string, Window>());

/**
 * Counts a request in memory, and throws over the limit. `shareRequestCounts` adds up the nodes.
 */
export function countRequest(core: Core, userId: string, perMinute: number): void {
  const now = core.clock.now();
  const windows = windowsOf(core);
  let window = windows.get(userId);
  if (!window || now.getTime() - window.startMs >= MINUTE_MS) {
    window = { startMs: now.getTime(), count: 0, unshared: 0 };
    windows.set(userId, window);
  }
  if (window.count >= perMinute) {
    const retryAfterSeconds = secondsUntil(new Date(window.startMs + MINUTE_MS), now);
    throw new Refusal("rate_limited", { retryAfterSeconds });
  }
  window.count++;
  window.unshared++;
}

export async function shareRequestCounts(core: Core): Promise<void> {
  const windows = windowsOf(core);
  const cutoff = addMs(core.clock.now(), -MINUTE_MS);
  const changed: Array<typeof requestCounts.$inferInsert> = [];
  for (const [userId, window] of windows) {
    if (window.startMs <= cutoff.getTime()) windows.delete(userId);
    else if (window.unshared > 0) {
      changed.push({ userId, count: window.unshared, windowStart: new Date(window.startMs) });
      window.unshared = 0;
    }
  }

  const over = sql`${requestCounts.windowStart} <= ${sql.param(cutoff, requestCounts.windowStart)}`;
  while (changed.length > 0) {
    const rows = changed.splice(0, SHARE_BATCH_ROWS);
    // `count` is assigned first, while `window_start` still has its old value.
    await core.db
      .insert(requestCounts)
      .values(rows)
      .onDuplicateKeyUpdate({
        set: {
          count: sql`if(${over}, 0, ${requestCounts.count}) + values(${requestCounts.count})`,
          windowStart: sql`if(${over}, values(${requestCounts.windowStart}), ${requestCounts.windowStart})`,
        },
      });
    const userIds = rows.map(({ userId }) => userId);
    const totals = await core.db
      .select()
      .from(requestCounts)
      .where(inArray(requestCounts.userId, userIds));
    for (const { userId, count, windowStart } of totals) {
      const unshared = windows.get(userId)?.unshared ?? 0;
      windows.set(userId, { startMs: windowStart.getTime(), count: count + unshared, unshared });
    }
  }
}

export function removeOldRequestCounts(core: Core): Promise<number> {
  const cutoff = addMs(core.clock.now(), -MINUTE_MS);
  return deleteInBatches(core.db, requestCounts, lt(requestCounts.windowStart, cutoff));
}
