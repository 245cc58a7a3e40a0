import { and, gt, isNull, lte, or, type SQL } from "drizzle-orm";
import type { Policy } from "@/contract/policy";
import { addMs, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import { browserSessions } from "@/platform/db/schema/browser-sessions";

export type BrowserSessionRow = typeof browserSessions.$inferSelect;
type Times = Pick<BrowserSessionRow, "createdAt" | "lastActiveAt">;

const ABANDONED_AFTER_MS = 5 * MINUTE_MS;

export function idleExpiry(session: Times, policy: Policy): Date {
  return addMs(session.lastActiveAt, policy.idleTimeoutSeconds * SECOND_MS);
}

export function absoluteExpiry(session: Times, policy: Policy): Date {
  return addMs(session.createdAt, policy.absoluteTimeoutSeconds * SECOND_MS);
}

/**
 * When and why the session times out. It uses today's policy, so a change reaches live sessions.
 */
export function expiryOf(
  session: Times,
  policy: Policy,
): { at: Date; reason: "idle_timeout" | "absolute_timeout" } {
  const idle = idleExpiry(session, policy);
  const absolute = absoluteExpiry(session, policy);
  return idle < absolute
    ? { at: idle, reason: "idle_timeout" }
    : { at: absolute, reason: "absolute_timeout" };
}

/** When the session stops blocking a sign-in under `reject`, unless it is used again. */
export function abandonmentOf(session: BrowserSessionRow, policy: Policy): Date {
  const { at } = expiryOf(session, policy);
  const abandoned = addMs(session.lastSeenAt, ABANDONED_AFTER_MS);
  // A guarded app has no open stream, and its user may be reading one page for a long time.
  return session.usedByApp || at < abandoned ? at : abandoned;
}

function cutoffs(policy: Policy, now: Date): { idle: Date; absolute: Date } {
  return {
    idle: addMs(now, -policy.idleTimeoutSeconds * SECOND_MS),
    absolute: addMs(now, -policy.absoluteTimeoutSeconds * SECOND_MS),
  };
}

export function isTimedOut(policy: Policy, now: Date): SQL | undefined {
  const { idle, absolute } = cutoffs(policy, now);
  return or(lte(browserSessions.lastActiveAt, idle), lte(browserSessions.createdAt, absolute));
}

export function isLive(policy: Policy, now: Date): SQL | undefined {
  const { idle, absolute } = cutoffs(policy, now);
  const { endedAt, lastActiveAt, createdAt } = browserSessions;
  return and(isNull(endedAt), gt(lastActiveAt, idle), gt(createdAt, absolute));
}
