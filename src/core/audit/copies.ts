import { and, asc, eq, gt, inArray, isNotNull, max, min, sql } from "drizzle-orm";
import { daysAgo } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { type auditChain, auditEvents } from "@/platform/db/schema/audit";
import type { EventRow } from "./record";

// A copy of an event has a true MAC. It is found by the nonce, which makes every MAC unique.
// Release 0.1.0 wrote no nonce, so two identical events of one millisecond share a MAC there.

export type Unsealed = Pick<EventRow, "id" | "at" | "nonce" | "mac">;
type ChainStart = Pick<typeof auditChain.$inferSelect, "startSequence" | "removedThrough">;

const SHORTEST_RETENTION_DAYS_IN_0_1_0 = 1;

/** The rows that repeat an event: a sealed one, a removed one, or an earlier one of `rows`. */
export async function findCopies(
  core: Core,
  start: ChainStart,
  rows: Unsealed[],
): Promise<Set<Unsealed>> {
  const seen = await selectSealedMacs(core, rows);
  const hasOldFormat = rows.some(({ nonce }) => nonce === null);
  const oldFormatLimit = hasOldFormat ? await findRemovedThrough(core, start) : null;
  const copies = new Set<Unsealed>();
  for (const row of rows) {
    const removedThrough = row.nonce === null ? oldFormatLimit : start.removedThrough;
    if (seen.has(row.mac) || (removedThrough && row.at <= removedThrough)) copies.add(row);
    else if (row.nonce !== null) seen.add(row.mac);
  }
  return copies;
}

/** The MAC covers the time, so the index on time finds every original. */
async function selectSealedMacs(core: Core, rows: Unsealed[]): Promise<Set<string>> {
  const { at, mac, sequence } = auditEvents;
  // A forged row can hold a zero date, which cannot be sent back in a query.
  const times = [...new Set(rows.map((row) => row.at.getTime()))].filter(Number.isFinite);
  const dates = times.map((time) => new Date(time));
  const macs = rows.map((row) => row.mac);
  const sealed = await core.db
    .select({ mac })
    .from(auditEvents, { forceIndex: "audit_events_time" })
    .where(and(inArray(at, dates), inArray(mac, macs), isNotNull(sequence)));
  return new Set(sealed.map((row) => row.mac));
}

/** Release 0.1.0 did not record this time. What it removed is older than the first event it kept. */
async function findRemovedThrough(core: Core, start: ChainStart): Promise<Date | null> {
  if (start.removedThrough || start.startSequence === 0) return start.removedThrough;
  const [first] = await core.db
    .select({ at: auditEvents.at })
    .from(auditEvents)
    .where(eq(auditEvents.sequence, start.startSequence + 1));
  const latestPossible = daysAgo(core.clock, SHORTEST_RETENTION_DAYS_IN_0_1_0);
  return first && first.at <= latestPossible ? new Date(first.at.getTime() - 1) : latestPossible;
}

/** The row id of a copy that was sealed while its original was hidden from the sealing job. */
export async function findSealedCopy(core: Core): Promise<number | undefined> {
  const { id, nonce, mac, sequence } = auditEvents;
  const [upgrade] = await core.db
    .select({ sequence })
    .from(auditEvents)
    .where(and(isNotNull(nonce), gt(sequence, 0)))
    .orderBy(asc(sequence))
    .limit(1);
  if (!upgrade) return undefined;
  // True twins of release 0.1.0 were sealed together, so never on both sides of the upgrade.
  const spansUpgrade = sql`${upgrade.sequence} between ${min(sequence)} and ${max(sequence)}`;
  const [repeated] = await core.db
    .select({ sequence: max(sequence) })
    .from(auditEvents)
    .where(isNotNull(sequence))
    .groupBy(mac)
    .having(sql`count(*) > 1 and (count(${nonce}) > 0 or ${spansUpgrade})`)
    .limit(1);
  if (!repeated?.sequence) return undefined;
  const [copy] = await core.db
    .select({ id })
    .from(auditEvents)
    .where(eq(sequence, repeated.sequence));
  return copy?.id;
}
