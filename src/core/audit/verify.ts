import { and, desc, eq, gt, isNotNull, isNull, lte, or } from "drizzle-orm";
import type { Core } from "@/platform/core";
import { auditEvents } from "@/platform/db/schema/audit";
import { transaction } from "@/platform/db/transaction";
import { findChainBreak, lockEnds, readChainEnds, sealEvents, selectAfter } from "./chain";
import { findSealedCopy } from "./copies";

export type ChainHead = { sequence: number; hash: string };

export type ChainReport =
  | { intact: true; events: number; head: ChainHead }
  | { intact: false; problem: "ends_edited" }
  | { intact: false; problem: "copied" | "outside_chain"; eventId: number }
  | {
      intact: false;
      problem: "edited" | "missing" | "kept_head_differs";
      sequence: number;
      eventId?: number;
    };

const PAGE_EVENTS = 2000;

/**
 * Checks every event against its MAC and its predecessor, and that the table holds no other row.
 * Only `keptHead`, a head saved elsewhere, shows a whole database that was rolled back to an
 * earlier, valid state.
 */
export async function verifyAuditChain(core: Core, keptHead?: ChainHead): Promise<ChainReport> {
  if (!(await transaction(core, lockEnds))) return { intact: false, problem: "ends_edited" };
  const unsealedCopyId = await sealEvents(core);
  const ends = await readChainEnds(core);
  if (!ends) return { intact: false, problem: "ends_edited" };

  let head: ChainHead = { sequence: ends.startSequence, hash: ends.startHash };
  while (head.sequence < ends.headSequence) {
    const limit = Math.min(PAGE_EVENTS, ends.headSequence - head.sequence);
    const events = await selectAfter(core, head.sequence, limit);
    if (events[0]?.sequence !== head.sequence + 1) {
      // A clean-up that runs meanwhile moves the start past the events that it removes.
      const moved = await readChainEnds(core);
      if (moved && moved.startSequence > head.sequence) return verifyAuditChain(core, keptHead);
      return { intact: false, problem: "missing", sequence: head.sequence + 1 };
    }
    for (const event of events) {
      const sequence = head.sequence + 1;
      const problem = findChainBreak(core, event, head.sequence, head.hash);
      if (problem === "missing") return { intact: false, problem, sequence };
      if (problem) return { intact: false, problem, sequence, eventId: event.id };
      head = { sequence, hash: event.chainHash ?? "" };
    }
  }
  if (head.hash !== ends.headHash) return { intact: false, problem: "ends_edited" };
  if (keptHead && keptHead.sequence > ends.startSequence && !(await contains(core, keptHead))) {
    return { intact: false, problem: "kept_head_differs", sequence: keptHead.sequence };
  }
  const outsideId = await findRowOutside(core, ends.startSequence);
  if (outsideId !== undefined)
    return { intact: false, problem: "outside_chain", eventId: outsideId };
  const copyId = unsealedCopyId ?? (await findSealedCopy(core));
  if (copyId !== undefined) return { intact: false, problem: "copied", eventId: copyId };
  return { intact: true, events: ends.headSequence - ends.startSequence, head };
}

/** The id of a row that is neither in the chain nor waiting to be sealed. */
async function findRowOutside(core: Core, startSequence: number): Promise<number | undefined> {
  const { id, sequence, chainHash } = auditEvents;
  const [last] = await core.db
    .select({ id, sequence })
    .from(auditEvents)
    .where(gt(sequence, startSequence))
    .orderBy(desc(sequence))
    .limit(1);
  // Read after the row, because the head moves on meanwhile.
  const headSequence = (await readChainEnds(core))?.headSequence ?? 0;
  if (last?.sequence && last.sequence > headSequence) return last.id;

  const [other] = await core.db
    .select({ id })
    .from(auditEvents)
    .where(or(lte(sequence, startSequence), and(isNull(sequence), isNotNull(chainHash))))
    .limit(1);
  return other?.id;
}

async function contains(core: Core, { sequence, hash }: ChainHead): Promise<boolean> {
  const match = and(eq(auditEvents.sequence, sequence), eq(auditEvents.chainHash, hash));
  return (await core.db.$count(auditEvents, match)) > 0;
}
