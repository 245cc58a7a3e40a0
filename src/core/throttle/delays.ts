import { and, eq, inArray, lt, notLike, or, sql } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { addMs, DAY_MS, SECOND_MS, secondsUntil } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { compileRowLookup } from "@/platform/db/lookup-query";
import { throttles } from "@/platform/db/schema/system";
import type { Tx } from "@/platform/db/transaction";
import { delayAfter, remainingFailures, type Scope, TYPED_SCOPES } from "./rules";

export type Counter = {
  scope: Scope;
  subject?: string;
  network?: string;
  /** Failures are counted, but this counter's delay does not hold the caller back. */
  exempt?: boolean;
};

type Row = typeof throttles.$inferSelect;

const KEEP_MS = 2 * DAY_MS;

/** A counter's subject as stored. A hashed one has a form for each secret, the current one first. */
export function storedSubjectsOf(core: Core, { scope, subject = "" }: Counter): string[] {
  return TYPED_SCOPES.includes(scope) ? core.keys.signWithEach(`throttle ${subject}`) : [subject];
}

function idOf({ scope, network = "" }: Counter, storedSubject: string): string {
  return sha256(`${scope} ${network} ${storedSubject}`);
}

export function idsOf(core: Core, counters: Counter[]): string[] {
  return counters.flatMap((counter) =>
    storedSubjectsOf(core, counter).map((subject) => idOf(counter, subject)),
  );
}

const selectByIds = compileRowLookup(throttles, throttles.id);

/** The counters must differ in scope, which is how their rows are told apart. */
function selectCounters(core: Core, counters: Counter[]): Promise<Row[]> {
  return selectByIds(core.db, idsOf(core, counters));
}

function refusalFor(rows: Row[], counters: Counter[], now: Date): Refusal | undefined {
  const enforced = new Set<string>(
    counters.filter(({ exempt }) => !exempt).map(({ scope }) => scope),
  );
  const ends = rows.map((row) => (enforced.has(row.scope) && row.blockedUntil?.getTime()) || 0);
  const until = new Date(Math.max(0, ...ends));
  if (until <= now) return undefined;
  return new Refusal("too_many_attempts", { retryAfterSeconds: secondsUntil(until, now) });
}

/** The refusal that is due while any of the counters is delayed. */
export async function findDelayRefusal(
  core: Core,
  counters: Counter[],
): Promise<Refusal | undefined> {
  return refusalFor(await selectCounters(core, counters), counters, core.clock.now());
}

/** Throws while any of the counters is delayed. Returns the scopes that have failures on record. */
export async function assertNotDelayed(core: Core, counters: Counter[]): Promise<string[]> {
  const rows = await selectCounters(core, counters);
  const refusal = refusalFor(rows, counters, core.clock.now());
  if (refusal) throw refusal;
  return rows.map(({ scope }) => scope);
}

/**
 * Counts a failure, and returns the delay that now begins, in seconds. It locks the counters and
 * checks them again, so parallel attempts beyond the allowance get `too_many_attempts`.
 */
export async function countFailure(tx: Tx, counters: Counter[]): Promise<number> {
  const now = tx.clock.now();
  const fresh = counters.map((counter) => {
    const [subject = ""] = storedSubjectsOf(tx, counter);
    return {
      id: idOf(counter, subject),
      scope: counter.scope,
      subject: subject || (counter.network ?? ""),
      failures: 0,
      lastFailureAt: now,
    };
  });
  await tx.db
    .insert(throttles)
    .values(fresh)
    .onDuplicateKeyUpdate({ set: { failures: sql`${throttles.failures}` } });
  const rows = await selectCounters(tx, counters);
  const refusal = refusalFor(rows, counters, now);
  if (refusal) throw refusal;

  let longestMs = 0;
  for (const { id, scope, subject } of fresh) {
    let failures = 1;
    for (const row of rows.filter((each) => each.scope === scope)) {
      const elapsedMs = now.getTime() - row.lastFailureAt.getTime();
      failures += remainingFailures(scope, row.failures, elapsedMs);
      // A row that an earlier secret keyed hands its failures on.
      if (row.id !== id) await tx.db.delete(throttles).where(eq(throttles.id, row.id));
    }
    const delayMs = delayAfter(scope, failures);
    longestMs = Math.max(longestMs, delayMs);
    const blockedUntil = delayMs ? addMs(now, delayMs) : null;
    await tx.db
      .update(throttles)
      .set({ subject, failures, lastFailureAt: now, blockedUntil })
      .where(eq(throttles.id, id));
  }
  return longestMs / SECOND_MS;
}

/**
 * Clears `own` after a success. Its failures were typos, so they leave the `wider` counters too,
 * whose delays shrink to what the remaining failures call for.
 */
export async function forgiveFailures(tx: Tx, own: Counter, wider: Counter[] = []): Promise<void> {
  const ownRows = await selectCounters(tx, [own]);
  if (ownRows.length === 0) return;
  await tx.db.delete(throttles).where(inArray(throttles.id, idsOf(tx, [own])));
  if (wider.length === 0) return;
  const typos = ownRows.reduce((sum, { failures }) => sum + failures, 0);
  await tx.db
    .update(throttles)
    .set({ failures: sql`greatest(0, ${throttles.failures} - ${typos})` })
    .where(inArray(throttles.id, idsOf(tx, wider)));
  for (const row of await selectCounters(tx, wider)) {
    if (!row.blockedUntil) continue;
    const delayMs = delayAfter(row.scope as Scope, row.failures);
    const blockedUntil = delayMs ? addMs(row.lastFailureAt, delayMs) : null;
    await tx.db.update(throttles).set({ blockedUntil }).where(eq(throttles.id, row.id));
  }
}

/** Matches a keyed hash: the secret's generation, a dot and 64 characters. */
const KEYED_HASH_PATTERN = `%.${"_".repeat(64)}`;

export function removeOldCounters(core: Core): Promise<number> {
  const old = lt(throttles.lastFailureAt, addMs(core.clock.now(), -KEEP_MS));
  // During a rolling upgrade, nodes of release 0.1.0 still write what was typed.
  const readable = and(
    inArray(throttles.scope, TYPED_SCOPES),
    notLike(throttles.subject, KEYED_HASH_PATTERN),
  );
  return deleteInBatches(core.db, throttles, sql`${or(old, readable)}`);
}
