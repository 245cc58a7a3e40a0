import { lt } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { addMs, HOUR_MS, SECOND_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { compileRowLookup } from "@/platform/db/lookup-query";
import { userCounts } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

type Row = typeof userCounts.$inferSelect;

const selectByUser = compileRowLookup(userCounts, userCounts.userId);

/** The stored count, unless it is an hour old. */
async function findCount(tx: Tx, userId: string, kind: Row["kind"]): Promise<Row | undefined> {
  const since = addMs(tx.clock.now(), -HOUR_MS);
  const rows = await selectByUser(tx.db, [userId]);
  return rows.find((row) => row.kind === kind && row.countedAt > since);
}

async function writeCount(tx: Tx, row: Row): Promise<void> {
  const { count, countedAt } = row;
  await tx.db.insert(userCounts).values(row).onDuplicateKeyUpdate({ set: { count, countedAt } });
}

/**
 * Counts a locked user's sign-in, and throws over the limit. The whole hour's allowance may be used
 * at once, and comes back evenly. Browsers and tokens have one each, so that a script in a loop
 * does not keep its owner out. So has the browser that holds a seat in an exam.
 */
export async function countSignIn(
  tx: Tx,
  userId: string,
  kind: Exclude<Row["kind"], "new_device">,
  perHour: number | null,
): Promise<void> {
  if (perHour === null) return;
  const now = tx.clock.now();
  const row = await findCount(tx, userId, kind);
  const elapsedMs = row ? Math.max(0, now.getTime() - row.countedAt.getTime()) : 0;
  // The stored count is above the limit after that was lowered.
  const stored = Math.min(row?.count ?? 0, perHour);
  const count = Math.max(0, stored - (elapsedMs * perHour) / HOUR_MS) + 1;
  if (count > perHour) {
    const waitMs = Math.max(1, Math.round(((count - perHour) * HOUR_MS) / perHour));
    throw new Refusal("rate_limited", { retryAfterSeconds: Math.ceil(waitMs / SECOND_MS) });
  }
  await writeCount(tx, { userId, kind, count, countedAt: now });
}

/** Counts a locked user's new device. Returns its number within the hour that the first began. */
export async function countNewDevice(tx: Tx, userId: string): Promise<number> {
  const kind = "new_device";
  const row = await findCount(tx, userId, kind);
  const count = (row?.count ?? 0) + 1;
  await writeCount(tx, { userId, kind, count, countedAt: row?.countedAt ?? tx.clock.now() });
  return count;
}

export function removeOldUserCounts(core: Core): Promise<number> {
  const cutoff = addMs(core.clock.now(), -HOUR_MS);
  return deleteInBatches(core.db, userCounts, lt(userCounts.countedAt, cutoff));
}
