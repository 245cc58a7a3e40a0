import { type Column, type SQL, sql } from "drizzle-orm";
import type { Policy, UserPolicy } from "@/contract/policy";
import { addMs, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { examSeats } from "@/platform/db/schema/exams";
import { groups } from "@/platform/db/schema/groups";
import { users } from "@/platform/db/schema/users";

export type BrowserSessionRow = typeof browserSessions.$inferSelect;
/** What a session's timeouts depend on, besides the policy. */
export type Times = Pick<BrowserSessionRow, "createdAt" | "lastActiveAt" | "minIdleSeconds">;

const ABANDONED_AFTER_MS = 5 * MINUTE_MS;

/** The least that the absolute timeout leaves after an exam, unless it is itself shorter. */
export const AFTER_EXAM_SECONDS = 15 * 60;

/** Puts a timeout off until `afterMs` past the end of each exam that the session lives to see. */
function postponeForExams(timeout: Date, { exams }: UserPolicy, afterMs: number): Date {
  if (!exams) return timeout;
  let at = timeout.getTime();
  for (const { from, until } of exams) if (at > from) at = Math.max(at, until + afterMs);
  return new Date(at);
}

export function idleExpiry(session: Times, policy: UserPolicy): Date {
  const idleMs = Math.max(policy.idleTimeoutSeconds, session.minIdleSeconds) * SECOND_MS;
  return postponeForExams(addMs(session.lastActiveAt, idleMs), policy, idleMs);
}

export function absoluteExpiry(session: Times, policy: UserPolicy): Date {
  const seconds = policy.absoluteTimeoutSeconds;
  const afterExamMs = Math.min(seconds, AFTER_EXAM_SECONDS) * SECOND_MS;
  return postponeForExams(addMs(session.createdAt, seconds * SECOND_MS), policy, afterExamMs);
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

/** Matches the sessions whose user is in an exam, or was in one within the last `seconds`. */
function hasHadExam(now: Date, seconds: SQL): SQL {
  const { userId, startsAt, endsAt } = examSeats;
  const hasBegun = sql`${startsAt} <= ${sql.param(now, startsAt)} and ${startsAt} < ${endsAt}`;
  const isRecent = sql`${endsAt} > ${secondsBefore(now, seconds)}`;
  return sql`exists (select 1 from ${examSeats} where ${userId} = ${browserSessions.userId} and ${hasBegun} and ${isRecent})`;
}

/**
 * Matches the sessions whose `time` is at least their user's timeout ago, unless an exam holds it
 * off. The first comparison, with the shortest timeout that anybody has, spares most sessions the
 * look-up of their user.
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
  const afterExam =
    key === "idleTimeoutSeconds"
      ? sql`greatest(${own}, ${browserSessions.minIdleSeconds})`
      : sql`least(${own}, ${AFTER_EXAM_SECONDS})`;
  const isPast = sql`${time} <= (select ${ago(shortest)} from ${groups}) and ${time} <= ${ago(own)}`;
  return sql`(${isPast} and not ${hasHadExam(now, afterExam)})`;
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
