import { and, asc, gt, inArray, isNull, lte, sql } from "drizzle-orm";
import type { Core } from "@/platform/core";
import { auditChain, auditEvents } from "@/platform/db/schema/audit";
import { type Tx, takeLock, transaction } from "@/platform/db/transaction";

import { type EventRow, signedText } from "./record";

export type ChainEnds = Omit<typeof auditChain.$inferSelect, "id" | "mac">;

const BATCH_EVENTS = 500;
const EMPTY: ChainEnds = { startSequence: 0, startHash: "", headSequence: 0, headHash: "" };

function linkText(previousHash: string, sequence: number, eventMac: string): string {
  return JSON.stringify(["audit link", previousHash, sequence, eventMac]);
}

function endsText({ startSequence, startHash, headSequence, headHash }: ChainEnds): string {
  return JSON.stringify(["audit ends", startSequence, startHash, headSequence, headHash]);
}

/** Undefined when the record of the chain's ends has been edited. */
export async function readEnds(core: Core): Promise<ChainEnds | undefined> {
  const [row] = await core.db.select().from(auditChain).limit(1);
  if (!row) return EMPTY;
  return core.keys.verify(endsText(row), row.mac) ? row : undefined;
}

async function lockEnds(tx: Tx): Promise<ChainEnds> {
  await takeLock(tx, "audit chain");
  const ends = await readEnds(tx);
  // Signing over edited ends would hide the edit.
  if (!ends) throw new Error("the audit chain's ends do not verify: run `portero audit verify`");
  return ends;
}

async function writeEnds(tx: Tx, ends: ChainEnds): Promise<void> {
  const row = { ...ends, id: 1, mac: tx.keys.sign(endsText(ends)) };
  await tx.db.insert(auditChain).values(row).onDuplicateKeyUpdate({ set: row });
}

function selectUnsealed(core: Core, limit: number): Promise<Array<{ id: number; mac: string }>> {
  return core.db
    .select({ id: auditEvents.id, mac: auditEvents.mac })
    .from(auditEvents, { forceIndex: "audit_events_sequence_unique" })
    .where(isNull(auditEvents.sequence))
    .orderBy(asc(auditEvents.id))
    .limit(limit);
}

async function sealBatch(tx: Tx): Promise<number> {
  const ends = await lockEnds(tx);
  const events = await selectUnsealed(tx, BATCH_EVENTS);
  if (events.length === 0) return 0;

  let { headSequence, headHash } = ends;
  const sequences = sql`case ${auditEvents.id}`;
  const hashes = sql`case ${auditEvents.id}`;
  for (const { id, mac } of events) {
    headSequence++;
    headHash = tx.keys.sign(linkText(headHash, headSequence, mac));
    sequences.append(sql` when ${id} then ${headSequence}`);
    hashes.append(sql` when ${id} then ${headHash}`);
  }
  const ids = events.map(({ id }) => id);
  await tx.db
    .update(auditEvents)
    .set({ sequence: sql`${sequences} end`, chainHash: sql`${hashes} end` })
    .where(inArray(auditEvents.id, ids));
  await writeEnds(tx, { ...ends, headSequence, headHash });
  return events.length;
}

/** Adds every committed event to the chain. Any number of nodes may call it at once. */
export async function sealEvents(core: Core): Promise<void> {
  let waiting = (await selectUnsealed(core, 1)).length > 0;
  while (waiting) waiting = (await transaction(core, sealBatch)) === BATCH_EVENTS;
}

async function pruneBatch(tx: Tx, before: Date): Promise<number> {
  const ends = await lockEnds(tx);
  const oldest = await tx.db
    .select()
    .from(auditEvents)
    .where(gt(auditEvents.sequence, ends.startSequence))
    .orderBy(asc(auditEvents.sequence))
    .limit(BATCH_EVENTS);

  // Stopping at a break keeps the evidence, and keeps a backdated event from being swept away.
  let { startSequence, startHash } = ends;
  for (const event of oldest) {
    if (event.at >= before || findBreak(tx, event, startSequence, startHash)) break;
    startSequence++;
    startHash = event.chainHash ?? "";
  }
  if (startSequence === ends.startSequence) return 0;
  await tx.db
    .delete(auditEvents)
    .where(
      and(gt(auditEvents.sequence, ends.startSequence), lte(auditEvents.sequence, startSequence)),
    );
  await writeEnds(tx, { ...ends, startSequence, startHash });
  return startSequence - ends.startSequence;
}

/** Whether `event` is the true successor of the given link, and if not, what is wrong. */
export function findBreak(
  core: Core,
  event: EventRow,
  previousSequence: number,
  previousHash: string,
): "missing" | "edited" | undefined {
  const sequence = previousSequence + 1;
  if (event.sequence !== sequence) return "missing";
  const intact =
    core.keys.verify(signedText(event), event.mac) &&
    core.keys.verify(linkText(previousHash, sequence, event.mac), event.chainHash ?? "");
  return intact ? undefined : "edited";
}

/** Removes events from the start of the chain only, and signs the new start. */
export async function removeEventsBefore(core: Core, before: Date): Promise<number> {
  let total = 0;
  for (;;) {
    const removed = await transaction(core, (tx) => pruneBatch(tx, before));
    total += removed;
    if (removed < BATCH_EVENTS) return total;
  }
}
