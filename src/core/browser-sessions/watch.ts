import { and, gt, inArray, isNotNull, or, sql } from "drizzle-orm";
import { MAX_STREAMS_PER_USER } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import { readPolicy } from "@/core/policy/policy";
import { isNewlyExpired } from "@/core/users/records";
import { addMs, SECOND_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { forChecks } from "@/platform/db/priority";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { users } from "@/platform/db/schema/users";
import {
  type BrowserSessionCredential,
  type BrowserSessionEnd,
  checkBrowserSession,
  type LiveBrowserSession,
} from "./check";
import { isTimedOut } from "./expiry";

type Watcher = {
  sessionId: number;
  credential: BrowserSessionCredential;
  checkedAt: Date;
  notify(end: BrowserSessionEnd): void;
};

/**
 * How often a watched session is fully checked. That marks it as seen, so an open tab never counts
 * as abandoned.
 */
const FULL_CHECK_EVERY_MS = 60 * SECOND_MS;
/** Spreads the full checks out after many streams have connected at the same moment. */
const MAX_FULL_CHECKS_PER_POLL = 250;
const RENEWAL_LOOKBACK_MS = 15 * SECOND_MS;

const watchersOf = perNode(() => new Map<string, Set<Watcher>>());

export function countWatchers(core: Core): number {
  return [...watchersOf(core).values()].reduce((total, own) => total + own.size, 0);
}

/** Resolves when the credential stops being good, or with nothing once `signal` aborts. */
export function watchBrowserSession(
  core: Core,
  session: LiveBrowserSession,
  credential: BrowserSessionCredential,
  signal: AbortSignal,
): Promise<BrowserSessionEnd | undefined> {
  const byUser = watchersOf(core);
  const own = byUser.get(session.user.id) ?? new Set();
  if (own.size >= MAX_STREAMS_PER_USER) {
    throw new Refusal("too_many_streams", { max: MAX_STREAMS_PER_USER, retryAfterSeconds: 30 });
  }
  return new Promise((resolve) => {
    function notify(end?: BrowserSessionEnd): void {
      signal.removeEventListener("abort", stopWatching);
      if (own.delete(watcher) && own.size === 0) byUser.delete(session.user.id);
      resolve(end);
    }
    const stopWatching = (): void => notify();
    const watcher = { sessionId: session.id, credential, checkedAt: core.clock.now(), notify };
    byUser.set(session.user.id, own.add(watcher));
    if (signal.aborted) stopWatching();
    else signal.addEventListener("abort", stopWatching);
  });
}

/**
 * Tells this node's streams whose browser sessions have ended. It polls in one query, because the
 * database is the only channel between nodes.
 */
export async function pollWatchedBrowserSessions(core: Core): Promise<void> {
  const watchers = [...watchersOf(core).values()].flatMap((own) => [...own]);
  if (watchers.length === 0) return;
  const now = core.clock.now();
  const { id, userId, endedAt, renewedAt } = browserSessions;
  // The ids are numbers from the database. Thousands of parameters would cost more than the query.
  const watched = sql`${id} in (${sql.raw(watchers.map(({ sessionId }) => sessionId).join())})`;
  const changed = or(
    isNotNull(endedAt),
    inArray(userId, core.db.select({ id: users.id }).from(users).where(isNewlyExpired(now))),
    gt(renewedAt, addMs(now, -RENEWAL_LOOKBACK_MS)),
    isTimedOut(await readPolicy(forChecks(core)), now),
  );
  const rows = await forChecks(core)
    .db.select({ id })
    .from(browserSessions, { forceIndex: "PRIMARY" })
    .where(and(watched, changed));

  const changedIds = new Set(rows.map((row) => row.id));
  const stale = addMs(now, -FULL_CHECK_EVERY_MS);
  const due = [
    ...watchers.filter(({ sessionId }) => changedIds.has(sessionId)),
    ...watchers.filter(({ checkedAt }) => checkedAt <= stale).slice(0, MAX_FULL_CHECKS_PER_POLL),
  ];
  await Promise.all(
    due.map(async (watcher) => {
      const { ended } = await checkBrowserSession(core, watcher.credential, "background");
      watcher.checkedAt = now;
      if (ended) watcher.notify(ended);
    }),
  );
}
