import { and, asc, eq, gt, inArray, isNull, lte, sql } from "drizzle-orm";
import type { Core } from "@/platform/core";
import { auditChain, auditEvents } from "@/platform/db/schema/audit";
import { type Tx, takeLock, transaction } from "@/platform/db/transaction";
import { findCopies, type Unsealed } from "./copies";
import { type EventRow, signedText } from "./record";

type ChainEnds = Omit<typeof auditChain.$inferSelect, "id" | "mac">;

const BATCH_EVENTS = 500;
const EMPTY: ChainEnds = {
  startSequence: 0,
  startHash: "",
  headSequence: 0,
  headHash: "",
  removedThrough: null,
};

function linkText(previousHash: string, sequence: number, eventMac: string): string {
  return JSON.stringify(["audit link", previousHash, sequence, eventMac]);
}

function endsText(ends: ChainEnds): string {
  const { startSequence, startHash, headSequence, headHash, removedThrough } = ends;
  const removed = removedThrough ? [removedThrough.getTime()] : [];
  return JSON.stringify([
    "audit ends",
    startSequence,
    startHash,
    headSequence,
    headHash,
    ...removed,
  ]);
}

/** Reads the signed start and head of the chain. Undefined when that record has been edited. */
export async function readChainEnds(core: Core): Promise<ChainEnds | undefined> {
  const [row] = await core.db.select().from(auditChain).where(eq(auditChain.id, 1));
  if (!row) return EMPTY;
  return core.keys.verify(endsText(row), row.mac) ? row : undefined;
}

export function selectAfter(core: Core, sequence: number, limit: number): Promise<EventRow[]> {
  return core.db
    .select()
    .from(auditEvents)
    .where(gt(auditEvents.sequence, sequence))
    .orderBy(asc(auditEvents.sequence))
    .limit(limit);
}

/**
 * Locks the chain and returns its ends. Undefined when they were edited, or when true links lie
 * past the head, which means that the ends were deleted or replaced by earlier ones.
 */
export async function lockEnds(tx: Tx): Promise<ChainEnds | undefined> {
  await takeLock(tx, "audit chain");
  const ends = await readChainEnds(tx);
  if (!ends) return undefined;
  let { headSequence: sequence, headHash: hash } = ends;
  for (const event of await selectAfter(tx, sequence, BATCH_EVENTS)) {
    if (!findChainBreak(tx, event, sequence, hash)) return undefined;
    sequence = event.sequence ?? 0;
    hash = event.chainHash ?? "";
  }
  return ends;
}

async function lockEndsForWriting(tx: Tx): Promise<ChainEnds> {
  const ends = await lockEnds(tx);
  // Signing over edited ends would hide the edit.
  if (!ends) throw new Error("the audit chain's ends do not verify: run `portero audit verify`");
  return ends;
}

async function writeEnds(tx: Tx, ends: ChainEnds): Promise<void> {
  const row = { ...ends, id: 1, mac: tx.keys.sign(endsText(ends)) };
  await tx.db.insert(auditChain).values(row).onDuplicateKeyUpdate({ set: row });
}

function selectUnsealed(core: Core, limit: number, afterId?: number): Promise<Unsealed[]> {
  const { id, at, nonce, mac, sequence, chainHash } = auditEvents;
  const after = afterId === undefined ? undefined : gt(id, afterId);
  return core.db
    .select({ id, at, nonce, mac })
    .from(auditEvents, { forceIndex: "audit_events_sequence_unique" })
    .where(and(isNull(sequence), isNull(chainHash), after))
    .orderBy(asc(id))
    .limit(limit);
}

/**
 * Takes the next sequence numbers away from forged rows that hold them. Such a row keeps a chain
 * hash, so it is never sealed and `audit verify` still reports it.
 */
async function freeSequences(tx: Tx, after: number, count: number): Promise<void> {
  const { sequence, chainHash } = auditEvents;
  await tx.db
    .update(auditEvents)
    .set({ sequence: null, chainHash: sql`coalesce(${chainHash}, '')` })
    .where(and(gt(sequence, after), lte(sequence, after + count)));
}

async function appendEvents(tx: Tx, ends: ChainEnds, events: Unsealed[]): Promise<void> {
  await freeSequences(tx, ends.headSequence, events.length);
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
}

async function sealBatch(
  tx: Tx,
  afterId: number | undefined,
): Promise<{ copyId?: number; nextAfterId?: number }> {
  const ends = await lockEndsForWriting(tx);
  const rows = await selectUnsealed(tx, BATCH_EVENTS, afterId);
  const copies = await findCopies(tx, ends, rows);
  const events = rows.filter((row) => !copies.has(row));
  if (events.length > 0) await appendEvents(tx, ends, events);
  return { copyId: [...copies][0]?.id, nextAfterId: rows[BATCH_EVENTS - 1]?.id };
}

/**
 * Adds every committed event to the chain. Any number of nodes may call it at once. Copies of
 * events are left out, and the first one's row id is returned.
 */
export async function sealEvents(core: Core): Promise<number | undefined> {
  if ((await selectUnsealed(core, 1)).length === 0) return undefined;
  let firstCopyId: number | undefined;
  let afterId: number | undefined;
  do {
    const batch = await transaction(core, (tx) => sealBatch(tx, afterId));
    firstCopyId ??= batch.copyId;
    afterId = batch.nextAfterId;
  } while (afterId !== undefined);
  return firstCopyId;
}

async function pruneBatch(tx: Tx, before: Date): Promise<number> {
  const ends = await lockEndsForWriting(tx);
  const oldest = await selectAfter(tx, ends.startSequence, BATCH_EVENTS);

  // Stopping at a break keeps the evidence, and keeps a backdated event from being swept away.
  let { startSequence, startHash, removedThrough } = ends;
  for (const event of oldest) {
    if (event.at >= before || findChainBreak(tx, event, startSequence, startHash)) break;
    startSequence++;
    startHash = event.chainHash ?? "";
    if (!removedThrough || event.at > removedThrough) removedThrough = event.at;
  }
  if (startSequence === ends.startSequence) return 0;
  await tx.db
    .delete(auditEvents)
    .where(
      and(gt(auditEvents.sequence, ends.startSequence), lte(auditEvents.sequence, startSequence)),
    );
  await writeEnds(tx, { ...ends, startSequence, startHash, removedThrough });
  return startSequence - ends.startSequence;
}

/** Whether `event` is the true successor of the given link, and if not, what is wrong. */
export function findChainBreak(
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
  // An event that is older than removed ones would be taken for a copy, so none may be waiting.
  await sealEvents(core);
  let total = 0;
  for (;;) {
    const removed = await transaction(core, (tx) => pruneBatch(tx, before));
    total += removed;
    if (removed < BATCH_EVENTS) return total;
  }
}
