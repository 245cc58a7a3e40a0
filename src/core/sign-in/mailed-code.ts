import { and, eq, gt, lt } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { recordEvent } from "@/core/audit/record";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import {
  assertBrowserSessionNotEnded,
  type SessionCookieValue,
} from "@/core/browser-sessions/lifecycle";
import { normaliseCode } from "@/core/factors/recovery-codes";
import { assertCanSendMail, assertHasEmail, queueMail } from "@/core/mail/outbox";
import { reportPause } from "@/core/mail/pause";
import {
  assertNotDelayed,
  type Counter,
  countFailure,
  forgiveFailures,
} from "@/core/throttle/delays";
import { lockUser, markEmailVerified } from "@/core/users/records";
import type { Client } from "@/platform/client";
import { addMs, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { randomReadableCode } from "@/platform/crypto";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { mailedCodes } from "@/platform/db/schema/browser-sessions";
import type { UserRow } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { recordFailure } from "./attempts";
import { finishReauthentication } from "./reauthenticate";
import { transactionKeepingRefusal } from "./sign-in-browser";

// Re-authentication for a user without a password, whose identity provider may be unable to confirm
// a fresh sign-in. The code stands in for the first proof only, and never starts a session.

const LIFETIME_MINUTES = 10;
/** Groups of four characters in a code. Two make 39 bits. */
const CODE_GROUPS = 2;

const requestsOf = ({ id }: UserRow): Counter => ({ scope: "mailed_code_request", subject: id });
const guessesOf = ({ id }: UserRow): Counter => ({ scope: "mailed_code", subject: id });

/** What a code's signature covers. It has the email address, so changing that cancels the code. */
function signedText(session: LiveBrowserSession, user: UserRow, code: string): string {
  return JSON.stringify(["mailed code", session.secretHash, user.email, normaliseCode(code)]);
}

async function lockUserWithoutPassword(tx: Tx, session: LiveBrowserSession): Promise<UserRow> {
  const user = await lockUser(tx, session.user.id);
  await assertBrowserSessionNotEnded(tx, session.id);
  if (user.passwordHash) throw new Refusal("mailed_code_not_allowed");
  return user;
}

/**
 * Mails a code that only this session can use. It replaces the session's earlier code.
 * `mailPaused` warns that it may not arrive in time.
 */
export function sendMailedCode(
  core: Core,
  session: LiveBrowserSession,
  client: Client,
): Promise<{ email: string; expiresAt: Date; mailPaused: boolean }> {
  assertCanSendMail(core);
  return transaction(core, async (tx) => {
    const user = await lockUserWithoutPassword(tx, session);
    assertHasEmail(user);
    await countFailure(tx, [requestsOf(user)]);
    const code = randomReadableCode(CODE_GROUPS);
    const signature = tx.keys.sign(signedText(session, user, code));
    const expiresAt = addMs(tx.clock.now(), LIFETIME_MINUTES * MINUTE_MS);
    await tx.db
      .insert(mailedCodes)
      .values({ sessionHash: session.secretHash, userId: user.id, signature, expiresAt })
      .onDuplicateKeyUpdate({ set: { signature, expiresAt } });
    const mailPaused = (await reportPause(tx)) !== null;
    const values = { minutes: LIFETIME_MINUTES };
    await queueMail(tx, { to: user, template: "mailedCode", code, values });
    await recordEvent(tx, { kind: "session.code_mailed", actor: { user, client }, subject: user });
    return { email: user.email, expiresAt, mailPaused };
  });
}

/**
 * Re-authenticates by mailed code, which stays good until `code`, the second factor, has passed
 * too.
 */
export function reauthenticateWithMailedCode(
  core: Core,
  session: LiveBrowserSession,
  client: Client,
  { mailedCode, code }: { mailedCode: string; code?: string },
): Promise<SessionCookieValue> {
  return transactionKeepingRefusal(core, async (tx) => {
    const user = await lockUserWithoutPassword(tx, session);
    await assertNotDelayed(tx, [guessesOf(user)]);
    const ofSession = eq(mailedCodes.sessionHash, session.secretHash);
    const live = and(ofSession, gt(mailedCodes.expiresAt, tx.clock.now()));
    const [stored] = await tx.db.select().from(mailedCodes).where(live);
    if (!stored || !tx.keys.verify(signedText(session, user, mailedCode), stored.signature)) {
      const attempt = { client, method: "reauthentication" } as const;
      return recordFailure(tx, attempt, [guessesOf(user)], "mailed_code_invalid", user);
    }

    const given = { method: "mailed_code", code } as const;
    const result = await finishReauthentication(tx, user, session, client, given);
    if (result instanceof Refusal) return result;
    await tx.db.delete(mailedCodes).where(ofSession);
    await markEmailVerified(tx, user);
    // Someone who needs a proof every ten minutes must not be delayed for asking.
    for (const counter of [guessesOf(user), requestsOf(user)]) await forgiveFailures(tx, counter);
    return result;
  });
}

export function removeExpiredMailedCodes(core: Core): Promise<number> {
  return deleteInBatches(core.db, mailedCodes, lt(mailedCodes.expiresAt, core.clock.now()));
}
