import { and, eq, gt, inArray, lt, sql } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { addMs, DAY_MS, SECOND_MS, secondsUntil } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { compileRowLookup } from "@/platform/db/lookup-query";
import { throttles } from "@/platform/db/schema/system";
import type { Tx } from "@/platform/db/transaction";
import { canonicalEmail } from "@/platform/email-spellings";
import { delayAfter, remainingFailures, type Scope } from "./rules";

export type Counter = {
  scope: Scope;
  subject?: string;
  network?: string;
  /** Failures are counted, but this counter's delay does not hold the caller back. */
  exempt?: boolean;
};

type Row = typeof throttles.$inferSelect;

const KEEP_MS = 2 * DAY_MS;

const idOf = ({ scope, subject = "", network = "" }: Counter): string =>
  sha256(`${scope} ${network} ${subject}`);

const selectByIds = compileRowLookup(throttles, throttles.id);

function selectCounters(core: Core, counters: Counter[]): Promise<Row[]> {
  return selectByIds(core.db, counters.map(idOf));
}

function refuseIfDelayed(rows: Row[], counters: Counter[], now: Date): void {
  const enforcedIds = new Set(counters.filter(({ exempt }) => !exempt).map(idOf));
  const ends = rows.map((row) => (enforcedIds.has(row.id) && row.blockedUntil?.getTime()) || 0);
  const until = new Date(Math.max(0, ...ends));
  if (until > now) {
    throw new Refusal("too_many_attempts", { retryAfterSeconds: secondsUntil(until, now) });
  }
}

/** Throws while any of the counters is delayed. Returns the scopes that have failures on record. */
export async function assertNotDelayed(core: Core, counters: Counter[]): Promise<string[]> {
  const rows = await selectCounters(core, counters);
  refuseIfDelayed(rows, counters, core.clock.now());
  return rows.map(({ scope }) => scope);
}

/**
 * Counts a failure, and returns the delay that now begins, in seconds. It locks the counters and
 * checks them again, so parallel attempts beyond the allowance get `too_many_attempts`.
 */
export async function countFailure(tx: Tx, counters: Counter[]): Promise<number> {
  const now = tx.clock.now();
  const fresh = counters.map((counter) => ({
    id: idOf(counter),
    scope: counter.scope,
    subject: counter.subject ?? "",
    failures: 0,
    lastFailureAt: now,
  }));
  await tx.db
    .insert(throttles)
    .values(fresh)
    .onDuplicateKeyUpdate({ set: { failures: sql`${throttles.failures}` } });
  const rows = await selectCounters(tx, counters);
  refuseIfDelayed(rows, counters, now);

  let longestMs = 0;
  for (const row of rows) {
    const scope = row.scope as Scope;
    const elapsedMs = now.getTime() - row.lastFailureAt.getTime();
    const failures = remainingFailures(scope, row.failures, elapsedMs) + 1;
    const delayMs = delayAfter(scope, failures);
    longestMs = Math.max(longestMs, delayMs);
    await tx.db
      .update(throttles)
      .set({ failures, lastFailureAt: now, blockedUntil: delayMs ? addMs(now, delayMs) : null })
      .where(eq(throttles.id, row.id));
  }
  return longestMs / SECOND_MS;
}

/**
 * Clears `own` after a success. Its failures were typos, so they leave the `wider` counters too.
 */
export async function forgiveFailures(tx: Tx, own: Counter, wider: Counter[] = []): Promise<void> {
  const [row] = await selectCounters(tx, [own]);
  if (!row) return;
  await tx.db.delete(throttles).where(eq(throttles.id, row.id));
  if (wider.length === 0) return;
  await tx.db
    .update(throttles)
    .set({ failures: sql`greatest(0, ${throttles.failures} - ${row.failures})` })
    .where(inArray(throttles.id, wider.map(idOf)));
}

export type Delay = "password" | "second_factor";
type Account = { id: string; email: string };

function countersOf(account: Account, delay: Delay): ReturnType<typeof and> {
  return delay === "password"
    ? and(
        eq(throttles.subject, canonicalEmail(account.email)),
        inArray(throttles.scope, ["password", "password_from_network"]),
      )
    : and(eq(throttles.subject, account.id), eq(throttles.scope, "second_factor"));
}

export async function clearDelay(tx: Tx, account: Account, delay: Delay): Promise<void> {
  await tx.db.delete(throttles).where(countersOf(account, delay));
}

/** When the account's longest running delay ends, or null if there is none. */
export async function findDelayEnd(
  core: Core,
  account: Account,
  delay: Delay,
): Promise<Date | null> {
  const [row] = await core.db
    .select({ until: throttles.blockedUntil })
    .from(throttles)
    .where(and(countersOf(account, delay), gt(throttles.blockedUntil, core.clock.now())))
    .orderBy(sql`${throttles.blockedUntil} desc`)
    .limit(1);
  return row?.until ?? null;
}

export function removeOldCounters(core: Core): Promise<number> {
  const cutoff = addMs(core.clock.now(), -KEEP_MS);
  return deleteInBatches(core.db, throttles, lt(throttles.lastFailureAt, cutoff));
}
