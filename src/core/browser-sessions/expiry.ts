import { type Column, type SQL, sql } from "drizzle-orm";
import type { Policy, UserPolicy } from "@/contract/policy";
import { addMs, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { groups } from "@/platform/db/schema/groups";
import { users } from "@/platform/db/schema/users";

export type BrowserSessionRow = typeof browserSessions.$inferSelect;
/** What a session's timeouts depend on, besides the policy. */
export type Times = Pick<BrowserSessionRow, "createdAt" | "lastActiveAt" | "minIdleSeconds">;

const ABANDONED_AFTER_MS = 5 * MINUTE_MS;

export function idleExpiry(session: Times, policy: UserPolicy): Date {
  const seconds = Math.max(policy.idleTimeoutSeconds, session.minIdleSeconds);
  return addMs(session.lastActiveAt, seconds * SECOND_MS);
}

export function absoluteExpiry(session: Times, policy: UserPolicy): Date {
  return addMs(session.createdAt, policy.absoluteTimeoutSeconds * SECOND_MS);
}

/**
 * When and why the session times out. It uses today's policy, so a change reaches live sessions.
 */
export function expiryOf(
  session: Times,
  policy: UserPolicy,
): { at: Date; reason: "idle_timeout" | "absolute_timeout" } {
  const idle = idleExpiry(session, policy);
  const absolute = absoluteExpiry(session, policy);
  return idle < absolute
    ? { at: idle, reason: "idle_timeout" }
    : { at: absolute, reason: "absolute_timeout" };
}

/** When the session stops blocking a sign-in under `reject`, unless it is used again. */
export function abandonmentOf(session: BrowserSessionRow, policy: UserPolicy): Date {
  const { at } = expiryOf(session, policy);
  const abandoned = addMs(session.lastSeenAt, ABANDONED_AFTER_MS);
  // An app has no open stream, and its user may be on one page for a long time.
  return session.usedByApp || at < abandoned ? at : abandoned;
}

const secondsBefore = (now: Date, seconds: SQL | Column): SQL =>
  sql`cast(${sql.param(now, browserSessions.createdAt)} as datetime(3)) - interval ${seconds} second`;

/**
 * Matches the sessions whose `time` is at least their user's timeout ago. The first comparison,
 * with the shortest timeout that anybody has, spares most sessions the look-up of their user.
 */
function isPastTimeout(
  time: Column,
  key: "idleTimeoutSeconds" | "absoluteTimeoutSeconds",
  policy: Policy,
  now: Date,
): SQL {
  const overrideIn = (json: Column): SQL =>
    sql`cast(json_extract(${json}, ${`$.${key}`}) as signed)`;
  const ago = (seconds: SQL): SQL => secondsBefore(now, seconds);
  const usual = policy[key];
  const shortest = sql`least(${usual}, coalesce(min(${overrideIn(groups.policy)}), ${usual}))`;
  const ownOverride = sql`select ${overrideIn(users.groupPolicy)} from ${users} where ${users.id} = ${browserSessions.userId}`;
  const own = sql`coalesce((${ownOverride}), ${usual})`;
  return sql`(${time} <= (select ${ago(shortest)} from ${groups}) and ${time} <= ${ago(own)})`;
}

/** Matches the sessions that have timed out. It applies each user's overrides to the policy. */
export function isTimedOut(policy: Policy, now: Date): SQL {
  const { createdAt, lastActiveAt, minIdleSeconds } = browserSessions;
  const idle = isPastTimeout(lastActiveAt, "idleTimeoutSeconds", policy, now);
  const idleForApps = sql`${lastActiveAt} <= ${secondsBefore(now, minIdleSeconds)}`;
  const absolute = isPastTimeout(createdAt, "absoluteTimeoutSeconds", policy, now);
  return sql`((${idle} and ${idleForApps}) or ${absolute})`;
}

export function isLive(policy: Policy, now: Date): SQL {
  return sql`(${browserSessions.endedAt} is null and not ${isTimedOut(policy, now)})`;
}
