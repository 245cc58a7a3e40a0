// A claim is one node's temporary right to send. The node renews it while it sends, so it outlasts
// any wait for an answer, yet soon expires if the node dies.

import { and, eq, inArray, isNull, lte, or, type SQL, sql } from "drizzle-orm";
import { addMs } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { deliveryDestinations } from "@/platform/db/schema/delivery";
import { transaction } from "@/platform/db/transaction";
import type { Destination, Message, QueueTable } from "./destination";

const { claimedBy, claimedUntil } = deliveryDestinations;

export const isDestination = (id: string): SQL => eq(deliveryDestinations.id, id);

export const isUnclaimed = (now: Date): SQL | undefined =>
  or(isNull(claimedUntil), lte(claimedUntil, now));

/** Reads first, since an ignored insert would lock the row for the rest of a transaction. */
export async function addDestinationIfMissing(core: Core, id: string): Promise<void> {
  const [row] = await core.db.select().from(deliveryDestinations).where(isDestination(id));
  if (!row) await core.db.insert(deliveryDestinations).ignore().values({ id });
}

/** Takes or renews the right to send. One node has it, so a limit on connections holds for all. */
export async function claimDestination(
  core: Core,
  { id, claimMs }: { id: string; claimMs: number },
  runId: string,
): Promise<boolean> {
  const now = core.clock.now();
  await addDestinationIfMissing(core, id);
  const [{ affectedRows }] = await core.db
    .update(deliveryDestinations)
    .set({ claimedBy: runId, claimedUntil: addMs(now, claimMs) })
    .where(and(isDestination(id), or(isUnclaimed(now), eq(claimedBy, runId))));
  return affectedRows > 0;
}

export async function releaseDestination(core: Core, id: string, runId: string): Promise<void> {
  await core.db
    .update(deliveryDestinations)
    .set({ claimedBy: null, claimedUntil: null })
    .where(and(isDestination(id), eq(claimedBy, runId)));
}

/** Counts an attempt for each message that no other node took first, and returns those with it. */
export function claimMessages<Row extends Message>(
  core: Core,
  { queue, messageClaimMs }: Destination<Row>,
  rows: Row[],
): Promise<Row[]> {
  return transaction(core, async (tx) => {
    const current = await tx.db
      .select({ id: queue.id, attempts: queue.attempts, status: queue.status })
      .from(queue)
      .where(isOneOfMessages(queue, rows))
      .for("update");
    const free = rows.filter((row) =>
      current.some(
        ({ id, attempts, status }) =>
          id === row.id && attempts === row.attempts && status === "queued",
      ),
    );
    const nextAttemptAt = addMs(tx.clock.now(), messageClaimMs);
    await tx.db
      .update(queue)
      .set({ attempts: sql`${queue.attempts} + 1`, lastError: null, nextAttemptAt })
      .where(isOneOfMessages(queue, free));
    return free.map((row) => ({ ...row, attempts: row.attempts + 1 }));
  });
}

export function isOneOfMessages(queue: QueueTable, rows: Array<{ id: number }>): SQL {
  return inArray(
    queue.id,
    rows.map(({ id }) => id),
  );
}

/** Updates a message, unless this attempt has failed or another node has taken the message over. */
export async function updateClaimedMessage(
  core: Core,
  queue: QueueTable,
  { id, attempts }: Message,
  changes: Record<string, unknown>,
): Promise<void> {
  await core.db
    .update(queue)
    .set(changes)
    .where(
      and(
        eq(queue.id, id),
        eq(queue.attempts, attempts),
        eq(queue.status, "queued"),
        isNull(queue.lastError),
      ),
    );
}
