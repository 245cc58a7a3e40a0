import { and, eq, inArray, isNull, lt, type SQL } from "drizzle-orm";
import type { Policy, UserPolicy } from "@/contract/policy";
import { type BrowserSessionEndReason, Refusal } from "@/contract/reasons";
import type { SignInMethod } from "@/contract/sign-in";
import { applyOverrides, type PolicyHolder } from "@/core/policy/overrides";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import { randomSecret, sha256 } from "@/platform/crypto";
import { allOf } from "@/platform/db/conditions";
import { CLEANUP_BATCH_ROWS, deleteInBatches } from "@/platform/db/delete-in-batches";
import { compileRowLookup } from "@/platform/db/lookup-query";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { users } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { cancelEmailChanges } from "./email-changes";
import { type BrowserSessionRow, expiryOf, isTimedOut, type Times } from "./expiry";
import { makeLogoutCheckDue } from "./logout-checks";

/** What the cookie carries. */
export type SessionCookieValue = { secret: string; version: number };
type SessionUser = { id: string; sessionVersion: number };
type SessionProofs = { method: SignInMethod; secondFactorPassed: boolean; proved: boolean };
/** Where a sign-in through the identity provider came from. A logout names one of the two, or both. */
export type ProviderSession = Pick<BrowserSessionRow, "identityId" | "providerSidHash">;

export async function startBrowserSession(
  tx: Tx,
  user: SessionUser,
  { proved, ...origin }: SessionProofs & Partial<ProviderSession> & { deviceHash: string },
  { ip, userAgent }: Client,
): Promise<SessionCookieValue> {
  const secret = randomSecret();
  const now = tx.clock.now();
  await tx.db.insert(browserSessions).values({
    ...origin,
    secretHash: sha256(secret),
    userId: user.id,
    address: ip,
    userAgent,
    createdAt: now,
    provedAt: proved ? now : new Date(0),
    lastActiveAt: now,
    lastSeenAt: now,
  });
  return { secret, version: user.sessionVersion };
}

/** Gives a session a new secret. It fails if the session has ended or been renewed meanwhile. */
export async function renewBrowserSession(
  tx: Tx,
  user: SessionUser,
  secretHash: string,
  { proved }: { proved: boolean },
): Promise<SessionCookieValue> {
  const secret = randomSecret();
  const now = tx.clock.now();
  const [{ affectedRows }] = await tx.db
    .update(browserSessions)
    .set({ secretHash: sha256(secret), renewedAt: now, provedAt: proved ? now : undefined })
    .where(and(eq(browserSessions.secretHash, secretHash), isNull(browserSessions.endedAt)));
  if (affectedRows === 0) throw new Refusal("not_signed_in");
  return { secret, version: user.sessionVersion };
}

/**
 * Throws if the browser session has ended. Called under the user's lock, it stops a request that
 * began before a reset from changing anything after it.
 */
export async function assertBrowserSessionNotEnded(tx: Tx, sessionId: number): Promise<void> {
  const live = and(eq(browserSessions.id, sessionId), isNull(browserSessions.endedAt));
  // Locks the row, since a timeout or a changed client ends a session without the user's lock.
  const rows = await tx.db
    .select({ id: browserSessions.id })
    .from(browserSessions)
    .where(live)
    .for("update");
  if (rows.length === 0) throw new Refusal("not_signed_in");
}

/**
 * Ends the sessions that match and have not ended yet, and returns how many those were. Every end
 * comes through here, so that none leaves a change of email address behind, or an app untold.
 */
export function endBrowserSessions(
  core: Core,
  which: SQL,
  reason: BrowserSessionEndReason,
  by?: Client,
): Promise<number> {
  return transaction(core, async (tx) => {
    const endedAt = tx.clock.now();
    const [{ affectedRows }] = await tx.db
      .update(browserSessions)
      .set({
        endedAt,
        endReason: reason,
        endedByUserAgent: by?.userAgent,
        logoutCheckAt: makeLogoutCheckDue(endedAt),
      })
      .where(allOf(which, isNull(browserSessions.endedAt)));
    if (affectedRows > 0) {
      await cancelEmailChanges(tx, allOf(which, eq(browserSessions.endedAt, endedAt)), reason);
    }
    return affectedRows;
  });
}

export function isOneOfBrowserSessions(sessions: Array<{ id: number }>): SQL {
  return inArray(
    browserSessions.id,
    sessions.map(({ id }) => id),
  );
}

const selectUnended = compileRowLookup(
  browserSessions,
  browserSessions.userId,
  isNull(browserSessions.endedAt),
);

/** The user's live browser sessions, oldest first. Any that have timed out are ended on the way. */
export async function listLiveBrowserSessions(
  core: Core,
  userId: string,
  policy: UserPolicy,
): Promise<BrowserSessionRow[]> {
  const sessions = await selectUnended(core.db, [userId]);
  const now = core.clock.now();
  const isOver = (session: BrowserSessionRow): boolean => expiryOf(session, policy).at <= now;
  await endByTimeout(core, sessions.filter(isOver), () => policy);
  return sessions
    .filter((session) => !isOver(session))
    .sort(
      (left, right) => left.createdAt.getTime() - right.createdAt.getTime() || left.id - right.id,
    );
}

/** Stores the timeouts, so that neither a longer timeout nor a late request can undo them. */
async function endByTimeout<Session extends Times & { id: number }>(
  core: Core,
  sessions: Session[],
  policyOf: (session: Session) => UserPolicy,
): Promise<void> {
  for (const reason of ["idle_timeout", "absolute_timeout"] as const) {
    const ending = sessions.filter(
      (session) => expiryOf(session, policyOf(session)).reason === reason,
    );
    if (ending.length > 0) await endBrowserSessions(core, isOneOfBrowserSessions(ending), reason);
  }
}

/** Ends the sessions of these users that have timed out under the overrides and exams given for each. */
export async function endTimedOutBrowserSessionsOf(
  core: Core,
  owners: Array<PolicyHolder & { id: string }>,
  policy: Policy,
): Promise<void> {
  const byId = new Map(owners.map((owner) => [owner.id, owner]));
  const policyOf = ({ userId }: BrowserSessionRow): UserPolicy =>
    applyOverrides(policy, byId.get(userId));
  const sessions = await selectUnended(core.db, [...byId.keys()]);
  const now = core.clock.now();
  const over = sessions.filter((session) => expiryOf(session, policyOf(session)).at <= now);
  await endByTimeout(core, over, policyOf);
}

export async function endTimedOutBrowserSessions(core: Core, policy: Policy): Promise<void> {
  const { id, userId, createdAt, lastActiveAt, minIdleSeconds, endedAt } = browserSessions;
  const { groupPolicy, exams, role } = users;
  const timedOut = and(isNull(endedAt), isTimedOut(policy, core.clock.now()));
  for (;;) {
    const sessions = await core.db
      .select({ id, createdAt, lastActiveAt, minIdleSeconds, groupPolicy, exams, role })
      .from(browserSessions)
      .leftJoin(users, eq(users.id, userId))
      .where(timedOut)
      .limit(CLEANUP_BATCH_ROWS);
    await endByTimeout(core, sessions, (owner) => applyOverrides(policy, owner));
    if (sessions.length < CLEANUP_BATCH_ROWS) return;
  }
}

/** Keeps those whose logouts are not queued yet, as when no server has run since their end. */
export function removeBrowserSessionsEndedBefore(core: Core, before: Date): Promise<number> {
  const { endedAt, logoutCheckAt } = browserSessions;
  return deleteInBatches(
    core.db,
    browserSessions,
    allOf(lt(endedAt, before), isNull(logoutCheckAt)),
  );
}
