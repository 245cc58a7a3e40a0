import { and, count, countDistinct, desc, eq, gt, gte, inArray, lt, type SQL } from "drizzle-orm";
import { LRUCache } from "lru-cache";
import type { AuditKind } from "@/contract/audit";
import type { Page, PageRequest } from "@/contract/paging";
import type { BrowserLabel } from "@/contract/sign-in";
import { type BrowserSessionRow, isLive } from "@/core/browser-sessions/expiry";
import { readPolicy } from "@/core/policy/policy";
import { describeBrowser } from "@/platform/client";
import { addMs, HOUR_MS, MINUTE_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { belowId, toPage } from "@/platform/db/paging";
import { auditEvents } from "@/platform/db/schema/audit";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { users } from "@/platform/db/schema/users";

export type OnlineBrowserSession = BrowserLabel &
  Pick<BrowserSessionRow, "id" | "userId" | "address" | "createdAt" | "lastActiveAt"> & {
    name: string;
    email: string | null;
    username: string | null;
  };

type ActivityCounts = { signIns: number; failures: number; takeovers: number };
export type Activity = ActivityCounts & { from: Date; to: Date };

const ONLINE_WITHIN_MS = 5 * MINUTE_MS;
/** How long after its end a period's counts are final, because every event has committed. */
const FINAL_AFTER_MS = 5 * MINUTE_MS;

/** A live session with an open tab or a recent request. */
export async function findOnlineCondition(core: Core): Promise<SQL | undefined> {
  const now = core.clock.now();
  const seen = gt(browserSessions.lastSeenAt, addMs(now, -ONLINE_WITHIN_MS));
  return and(isLive(await readPolicy(core), now), seen);
}

export async function countOnline(core: Core): Promise<{ users: number; sessions: number }> {
  const [counts] = await core.db
    .select({ users: countDistinct(browserSessions.userId), sessions: count() })
    .from(browserSessions)
    .where(await findOnlineCondition(core));
  return counts ?? { users: 0, sessions: 0 };
}

/** The browser sessions that are online, latest sign-in first. */
export async function listOnline(
  core: Core,
  { cursor, limit }: PageRequest,
): Promise<Page<OnlineBrowserSession>> {
  const { id, userId, address, userAgent, createdAt, lastActiveAt } = browserSessions;
  const { name, email, username } = users;
  const rows = await core.db
    .select({ id, userId, address, userAgent, createdAt, lastActiveAt, name, email, username })
    .from(browserSessions, { forceIndex: "browser_sessions_ended" })
    .innerJoin(users, eq(users.id, userId))
    .where(and(await findOnlineCondition(core), belowId(id, cursor)))
    .orderBy(desc(id))
    .limit(limit + 1);
  const sessions = rows.map(({ userAgent, ...row }) => ({ ...row, ...describeBrowser(userAgent) }));
  return toPage(sessions, limit, (session) => String(session.id));
}

const SERIES_OF_KIND = {
  "sign_in.succeeded": "signIns",
  "token.created": "signIns",
  "sign_in.failed": "failures",
  "session.replaced": "takeovers",
} satisfies Partial<Record<AuditKind, keyof ActivityCounts>>;
type CountedKind = keyof typeof SERIES_OF_KIND;

// Past periods change only through the clean-up, so a refresh counts the current one alone.
const finalCountsOf = perNode(
  () => new LRUCache<string, ActivityCounts>({ max: 1000, ttl: HOUR_MS }),
);

async function countPeriod(core: Core, from: Date, to: Date): Promise<ActivityCounts> {
  const key = `${from.getTime()} ${to.getTime()}`;
  const known = finalCountsOf(core).get(key);
  if (known) return known;

  const isFinal = addMs(to, FINAL_AFTER_MS) <= core.clock.now();
  const { kind, at } = auditEvents;
  const kinds = Object.keys(SERIES_OF_KIND) as CountedKind[];
  const rows = await core.db
    .select({ kind, events: count() })
    .from(auditEvents, { forceIndex: "audit_events_kind" })
    .where(and(inArray(kind, kinds), gte(at, from), lt(at, to)))
    .groupBy(kind);
  const counts = { signIns: 0, failures: 0, takeovers: 0 };
  for (const row of rows) counts[SERIES_OF_KIND[row.kind as CountedKind]] += row.events;
  if (isFinal) finalCountsOf(core).set(key, counts);
  return counts;
}

/**
 * Counts events between each edge and the next. The browser chooses the edges, for its time zone.
 */
export async function countActivity(core: Core, edges: Date[]): Promise<Activity[]> {
  const periods: Activity[] = [];
  for (const [index, from] of edges.entries()) {
    const to = edges[index + 1];
    if (to) periods.push({ from, to, ...(await countPeriod(core, from, to)) });
  }
  return periods;
}
