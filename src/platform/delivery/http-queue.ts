// The queue of outbound HTTP calls. A receiver is a `kind`, such as `logout`, and the id of the
// record that holds its URL.

import { and, asc, count, desc, eq, gt, isNotNull, like, lt, lte, type SQL } from "drizzle-orm";
import type { Page, PageRequest } from "@/contract/paging";
import type { Core } from "@/platform/core";
import { allOf } from "@/platform/db/conditions";
import { CLEANUP_BATCH_ROWS, deleteInBatches } from "@/platform/db/delete-in-batches";
import { insertInBatches } from "@/platform/db/insert-in-batches";
import { belowId, startingWith, toPage } from "@/platform/db/paging";
import {
  type DeliveryStatus,
  deliveryDestinations,
  httpDeliveries,
} from "@/platform/db/schema/delivery";
import type { Tx } from "@/platform/db/transaction";
import { addDestinationIfMissing, isDestination, isOneOfMessages } from "./claims";
import { readPause, skipPauseWait } from "./pause";

export type HttpDelivery = typeof httpDeliveries.$inferSelect;
export type Receiver = { kind: string; id: string };
export type Backlog = { destinationId: string; waiting: number };
export type QueueState = { waiting: number; givenUp: number; error: string | null };

/** The most calls that wait for one receiver. */
const MAX_BACKLOG = 100_000;

const { id, destinationId, status, lastError, nextAttemptAt, finishedAt } = httpDeliveries;

export const toDestinationId = ({ kind, id }: Receiver): string => `${kind}:${id}`;

const isQueuedFor = (destination: string): SQL =>
  allOf(eq(status, "queued"), eq(destinationId, destination));

/** Queues calls in the transaction of the change that they report. */
export async function queueHttpDeliveries(
  tx: Tx,
  receiver: Receiver,
  payloads: unknown[],
): Promise<void> {
  const destination = toDestinationId(receiver);
  const now = tx.clock.now();
  await addDestinationIfMissing(tx, destination);
  const rows = payloads.map((payload) => ({
    destinationId: destination,
    payload: JSON.stringify(payload),
    status: "queued" as const,
    createdAt: now,
    nextAttemptAt: now,
  }));
  await insertInBatches(tx, httpDeliveries, rows);
}

/** The longest due first. A call that has just failed thus goes to the back. */
export function listDueHttpDeliveries(
  core: Core,
  receiver: Receiver,
  limit: number,
): Promise<HttpDelivery[]> {
  return core.db
    .select()
    .from(httpDeliveries, { forceIndex: "http_deliveries_due" })
    .where(and(isQueuedFor(toDestinationId(receiver)), lte(nextAttemptAt, core.clock.now())))
    .orderBy(asc(nextAttemptAt))
    .limit(limit);
}

/** Newest first. */
export async function listHttpDeliveries(
  core: Core,
  receiver: Receiver,
  { cursor, limit, status: wanted }: PageRequest & { status?: DeliveryStatus },
): Promise<Page<HttpDelivery>> {
  const rows = await core.db
    .select()
    .from(httpDeliveries, { forceIndex: "http_deliveries_destination" })
    .where(
      and(
        eq(destinationId, toDestinationId(receiver)),
        wanted && eq(status, wanted),
        belowId(id, cursor),
      ),
    )
    .orderBy(desc(id))
    .limit(limit + 1);
  return toPage(rows, limit, (row) => String(row.id));
}

/** How many calls wait, for each receiver that has any. */
export function countBacklogs(core: Core): Promise<Backlog[]> {
  return core.db
    .select({ destinationId, waiting: count() })
    .from(httpDeliveries)
    .where(eq(status, "queued"))
    .groupBy(destinationId);
}

/** How many of a receiver's calls wait or were given up, and why the waiting ones fail, if they do. */
export async function readQueueState(core: Core, receiver: Receiver): Promise<QueueState> {
  const destination = toDestinationId(receiver);
  const isGivenUp = and(eq(status, "failed"), eq(destinationId, destination));
  const waiting = await core.db.$count(httpDeliveries, isQueuedFor(destination));
  const givenUp = await core.db.$count(httpDeliveries, isGivenUp);
  if (waiting === 0) return { waiting, givenUp, error: null };
  const { pause } = await readPause(core, destination);
  if (pause) return { waiting, givenUp, error: pause.cause };
  const [failing] = await core.db
    .select({ lastError })
    .from(httpDeliveries, { forceIndex: "http_deliveries_due" })
    .where(and(isQueuedFor(destination), isNotNull(lastError)))
    .limit(1);
  return { waiting, givenUp, error: failing?.lastError ?? null };
}

/** Makes the receiver's failed calls due, and ends the wait of its pause. */
export async function retryHttpDeliveriesNow(core: Core, receiver: Receiver): Promise<void> {
  const destination = toDestinationId(receiver);
  const now = core.clock.now();
  await core.db
    .update(httpDeliveries)
    .set({ nextAttemptAt: now })
    .where(and(isQueuedFor(destination), gt(nextAttemptAt, now), isNotNull(lastError)));
  await skipPauseWait(core, destination);
}

/** Queues finished calls again, with as long to arrive as new ones. */
async function requeueHttpDeliveries(core: Core, which: SQL): Promise<void> {
  const now = core.clock.now();
  const changes = { createdAt: now, nextAttemptAt: now, finishedAt: null };
  for (;;) {
    const [{ affectedRows }] = await core.db
      .update(httpDeliveries)
      .set({ ...changes, status: "queued" })
      .where(allOf(which, isNotNull(finishedAt)))
      .limit(CLEANUP_BATCH_ROWS);
    if (affectedRows < CLEANUP_BATCH_ROWS) return;
  }
}

export function requeueGivenUpHttpDeliveries(core: Core, receiver: Receiver): Promise<void> {
  const isOwn = eq(destinationId, toDestinationId(receiver));
  return requeueHttpDeliveries(core, allOf(eq(status, "failed"), isOwn));
}

/** Makes one call due, whatever became of it, unless it is under way. False if there is none. */
export async function repeatHttpDelivery(
  core: Core,
  receiver: Receiver,
  deliveryId: number,
): Promise<boolean> {
  const destination = toDestinationId(receiver);
  const isThat = allOf(eq(id, deliveryId), eq(destinationId, destination));
  if ((await core.db.$count(httpDeliveries, isThat)) === 0) return false;
  await requeueHttpDeliveries(core, isThat);
  await core.db
    .update(httpDeliveries)
    .set({ nextAttemptAt: core.clock.now() })
    .where(and(isThat, eq(status, "queued"), isNotNull(lastError)));
  await skipPauseWait(core, destination);
  return true;
}

/** Gives up the oldest calls of each receiver that has more than `max` waiting. */
export async function trimBacklogs(core: Core, max = MAX_BACKLOG): Promise<void> {
  for (const { destinationId: destination, waiting } of await countBacklogs(core)) {
    if (waiting <= max) continue;
    const oldest = await core.db
      .select({ id })
      .from(httpDeliveries)
      .where(isQueuedFor(destination))
      .orderBy(asc(id))
      .limit(waiting - max);
    const cause = `Given up, because more than ${max} were waiting`;
    for (let start = 0; start < oldest.length; start += CLEANUP_BATCH_ROWS) {
      const batch = oldest.slice(start, start + CLEANUP_BATCH_ROWS);
      await core.db
        .update(httpDeliveries)
        .set({ status: "failed", lastError: cause, finishedAt: core.clock.now() })
        .where(and(isOneOfMessages(httpDeliveries, batch), eq(status, "queued")));
    }
    core.log.warn({ destination, count: oldest.length }, "deliveries were given up: too many wait");
  }
}

/** Gives up the calls that have waited since before `before`, and were perhaps never tried. */
export async function giveUpHttpDeliveriesBefore(core: Core, before: Date): Promise<void> {
  const changes = { lastError: "Given up, because it had waited too long" };
  for (;;) {
    const [{ affectedRows }] = await core.db
      .update(httpDeliveries)
      .set({ ...changes, status: "failed", finishedAt: core.clock.now() })
      .where(and(eq(status, "queued"), lt(httpDeliveries.createdAt, before)))
      .limit(CLEANUP_BATCH_ROWS);
    if (affectedRows < CLEANUP_BATCH_ROWS) return;
  }
}

export function removeHttpDeliveriesFinishedBefore(core: Core, before: Date): Promise<number> {
  return deleteInBatches(core.db, httpDeliveries, lt(finishedAt, before));
}

/** The receivers of this kind for which a call was ever queued. */
export async function listReceiverIds(core: Core, kind: string): Promise<string[]> {
  const prefix = toDestinationId({ kind, id: "" });
  const rows = await core.db
    .select({ id: deliveryDestinations.id })
    .from(deliveryDestinations)
    .where(like(deliveryDestinations.id, startingWith(prefix)));
  return rows.map((row) => row.id.slice(prefix.length));
}

/** Forgets a receiver that no longer exists, with its queue and history. */
export async function removeReceiver(core: Core, receiver: Receiver): Promise<number> {
  const destination = toDestinationId(receiver);
  const removed = await deleteInBatches(core.db, httpDeliveries, eq(destinationId, destination));
  await core.db.delete(deliveryDestinations).where(isDestination(destination));
  return removed;
}
