import type { UserPolicy } from "@/contract/policy";
import { Refusal } from "@/contract/reasons";
import type { ConflictingSession } from "@/contract/sign-in";
import { recordEvent } from "@/core/audit/record";
import { toBrowserId } from "@/core/browser-sessions/browser-id";
import { abandonmentOf, type BrowserSessionRow } from "@/core/browser-sessions/expiry";
import {
  endBrowserSessions,
  isOneOfBrowserSessions,
  listLiveBrowserSessions,
} from "@/core/browser-sessions/lifecycle";
import { type Client, describeBrowser } from "@/platform/client";
import { secondsUntil } from "@/platform/clock";
import type { Core } from "@/platform/core";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import type { SignInBrowser } from "./sign-in-browser";

type LimitOutcome = { conflict: ConflictingSession[] } | { raiseVersion: boolean };

async function reportDuplicate(
  tx: Tx,
  kind: "session.duplicate_attempt" | "session.duplicate_refused" | "session.replaced",
  user: UserRow,
  { client, deviceHash }: SignInBrowser,
  other: BrowserSessionRow,
): Promise<void> {
  const details = {
    otherAddress: other.address,
    otherUserAgent: other.userAgent,
    browserId: toBrowserId(deviceHash),
    otherBrowserId: other.deviceHash ? toBrowserId(other.deviceHash) : undefined,
  };
  await recordEvent(tx, { kind, actor: { user, client }, subject: user, details });
  const line = {
    time: tx.clock.now(),
    kind,
    userId: user.id,
    email: user.email,
    username: user.username ?? undefined,
    address: client.ip,
    userAgent: client.userAgent,
    ...details,
  };
  tx.afterCommit(() => tx.duplicateLog.write(line));
}

function sessionLimitOf(user: UserRow, policy: UserPolicy): number {
  return (user.maxBrowserSessions ?? policy.maxBrowserSessions) || Number.POSITIVE_INFINITY;
}

/**
 * What must end for a sign-in to stay within the limit. First go the sessions that are `leftBehind`:
 * this browser began them, and lost their cookie when it was closed. Then the oldest of the `others`
 * are `displaced`.
 */
export async function findConflictingSessions(
  core: Core,
  user: UserRow,
  { sessionHash, deviceHash }: SignInBrowser,
  policy: UserPolicy,
): Promise<Record<"leftBehind" | "others" | "displaced", BrowserSessionRow[]>> {
  const limit = sessionLimitOf(user, policy);
  const live = Number.isFinite(limit) ? await listLiveBrowserSessions(core, user.id, policy) : [];
  const counted = live.filter(({ secretHash }) => secretHash !== sessionHash);
  const excess = Math.max(0, counted.length - limit + 1);
  const leftBehind = counted
    .filter((session) => session.deviceHash === deviceHash)
    .slice(0, excess);
  const others = counted.filter((session) => !leftBehind.includes(session));
  return { leftBehind, others, displaced: others.slice(0, excess - leftBehind.length) };
}

export function describeConflictingSession({
  userAgent,
  address,
  lastActiveAt,
}: BrowserSessionRow): ConflictingSession {
  return { ...describeBrowser(userAgent), address, lastActiveAt };
}

/** Applies the limit to a locked user who has given every proof. */
export async function enforceSessionLimit(
  tx: Tx,
  user: UserRow,
  browser: SignInBrowser,
  policy: UserPolicy,
  forced: boolean,
): Promise<LimitOutcome | Refusal> {
  const { client } = browser;
  const { leftBehind, others, displaced } = await findConflictingSessions(
    tx,
    user,
    browser,
    policy,
  );
  if (leftBehind.length > 0) await endAsAbandoned(tx, user, client, leftBehind);
  const [oldest] = displaced;
  if (!oldest) return { raiseVersion: false };

  if (policy.onSessionConflict === "reject") {
    return endAbandonedSessions(tx, user, browser, others, displaced.length, policy);
  }
  if (policy.onSessionConflict === "ask" && !forced) {
    await reportDuplicate(tx, "session.duplicate_attempt", user, browser, oldest);
    return { conflict: displaced.map(describeConflictingSession) };
  }
  await endBrowserSessions(tx, isOneOfBrowserSessions(displaced), "replaced", client);
  for (const other of displaced)
    await reportDuplicate(tx, "session.replaced", user, browser, other);
  // Above limit 1, a new version would also end the sessions that are meant to stay.
  return { raiseVersion: sessionLimitOf(user, policy) === 1 };
}

async function endAbandonedSessions(
  tx: Tx,
  user: UserRow,
  browser: SignInBrowser,
  others: BrowserSessionRow[],
  excess: number,
  policy: UserPolicy,
): Promise<LimitOutcome | Refusal> {
  const now = tx.clock.now();
  const freeAt = (session: BrowserSessionRow): Date => abandonmentOf(session, policy);
  const soonest = others
    .toSorted((left, right) => freeAt(left).getTime() - freeAt(right).getTime())
    .slice(0, excess);
  const blocking = soonest.findLast((session) => freeAt(session) > now);
  if (blocking) {
    await reportDuplicate(tx, "session.duplicate_refused", user, browser, blocking);
    const retryAfterSeconds = secondsUntil(freeAt(blocking), now);
    return new Refusal("session_limit_reached", { retryAfterSeconds });
  }
  await endAsAbandoned(tx, user, browser.client, soonest);
  return { raiseVersion: false };
}

async function endAsAbandoned(
  tx: Tx,
  user: UserRow,
  client: Client,
  sessions: BrowserSessionRow[],
): Promise<void> {
  await endBrowserSessions(tx, isOneOfBrowserSessions(sessions), "abandoned");
  const details = { reason: "abandoned", count: sessions.length } as const;
  await recordEvent(tx, { kind: "session.ended", actor: { user, client }, subject: user, details });
}
