import { and, asc, eq, gt, lte } from "drizzle-orm";
import type { Core } from "@/platform/core";
import { auditEvents } from "@/platform/db/schema/audit";
import { findBreak, readEnds, sealEvents } from "./chain";

export type ChainHead = { sequence: number; hash: string };

export type ChainReport =
  | { intact: true; events: number; head: ChainHead }
  | { intact: false; problem: "ends_edited" }
  | {
      intact: false;
      problem: "edited" | "missing" | "kept_head_differs";
      sequence: number;
      eventId?: number;
    };

const PAGE_EVENTS = 2000;

/**
 * Checks every event against its MAC and its predecessor. Only `keptHead`, a head saved elsewhere,
 * shows a whole database that was rolled back to an earlier, valid state.
 */
export async function verifyAuditChain(core: Core, keptHead?: ChainHead): Promise<ChainReport> {
  if (!(await readEnds(core))) return { intact: false, problem: "ends_edited" };
  const [first] = await selectAfter(core, 0, Number.MAX_SAFE_INTEGER, 1);
  // Events that are already in a chain whose ends are gone must not be sealed over.
  if (first && (await readEnds(core))?.headSequence === 0) {
    return { intact: false, problem: "ends_edited" };
  }
  await sealEvents(core);
  const ends = await readEnds(core);
  if (!ends) return { intact: false, problem: "ends_edited" };

  let head: ChainHead = { sequence: ends.startSequence, hash: ends.startHash };
  while (head.sequence < ends.headSequence) {
    const events = await selectAfter(core, head.sequence, ends.headSequence, PAGE_EVENTS);
    if (events[0]?.sequence !== head.sequence + 1) {
      // A clean-up that runs meanwhile moves the start past the events that it removes.
      const moved = await readEnds(core);
      if (moved && moved.startSequence > head.sequence) return verifyAuditChain(core, keptHead);
      return { intact: false, problem: "missing", sequence: head.sequence + 1 };
    }
    for (const event of events) {
      const sequence = head.sequence + 1;
      const problem = findBreak(core, event, head.sequence, head.hash);
      if (problem === "missing") return { intact: false, problem, sequence };
      if (problem) return { intact: false, problem, sequence, eventId: event.id };
      head = { sequence, hash: event.chainHash ?? "" };
    }
  }
  if (head.hash !== ends.headHash) return { intact: false, problem: "ends_edited" };
  if (keptHead && keptHead.sequence > ends.startSequence && !(await contains(core, keptHead))) {
    return { intact: false, problem: "kept_head_differs", sequence: keptHead.sequence };
  }
  return { intact: true, events: ends.headSequence - ends.startSequence, head };
}

function selectAfter(
  core: Core,
  sequence: number,
  upTo: number,
  limit: number,
): Promise<Array<typeof auditEvents.$inferSelect>> {
  return core.db
    .select()
    .from(auditEvents)
    .where(and(gt(auditEvents.sequence, sequence), lte(auditEvents.sequence, upTo)))
    .orderBy(asc(auditEvents.sequence))
    .limit(limit);
}

async function contains(core: Core, { sequence, hash }: ChainHead): Promise<boolean> {
  const match = and(eq(auditEvents.sequence, sequence), eq(auditEvents.chainHash, hash));
  return (await core.db.$count(auditEvents, match)) > 0;
}
