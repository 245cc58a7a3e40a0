import { setTimeout as sleep } from "node:timers/promises";
import { Refusal } from "@/contract/reasons";
import { signInNameOf } from "@/contract/sign-in-names";
import { accessStateOf } from "@/contract/users";
import { recordEvent } from "@/core/audit/record";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import {
  assertBrowserSessionNotEnded,
  listLiveBrowserSessions,
} from "@/core/browser-sessions/lifecycle";
import { createLink, findLink, LINK_KINDS } from "@/core/links/links";
import { assertCanSendMail, queueMail } from "@/core/mail/outbox";
import { readUserPolicy } from "@/core/policy/policy";
import { throttleSubjectOf } from "@/core/throttle/account-delays";
import { countFailure } from "@/core/throttle/delays";
import { applyUserChanges } from "@/core/users/edit";
import { discardLapsedFactors } from "@/core/users/provisional-factors";
import {
  findUser,
  isExpired,
  lockUser,
  markEmailVerified,
  tryLockUser,
} from "@/core/users/records";
import { type Client, networkOf } from "@/platform/client";
import { MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { type Tx, transaction } from "@/platform/db/transaction";

/**
 * The least time that a reset request takes. It is far longer than the work, so timing does not
 * show whether the account exists.
 */
const RESET_ANSWER_MS = 250;

function countMailRequest(tx: Tx, subject: string, client: Client): Promise<number> {
  return countFailure(tx, [
    { scope: "mail_request", subject },
    { scope: "mail_request_network", network: networkOf(client.ip) },
  ]);
}

/**
 * Mails a reset link. The answer and its timing are the same for an unknown name, and for a user
 * without an email address.
 */
export async function requestPasswordReset(
  core: Core,
  signInName: string,
  client: Client,
): Promise<void> {
  assertCanSendMail(core);
  const padding = sleep(RESET_ANSWER_MS);
  await transaction(core, async (tx) => {
    const user = await tryLockUser(tx, { signInName });
    // Counted by what was typed, so a delay does not show which two names belong together.
    await countMailRequest(tx, throttleSubjectOf({ typed: signInName }), client);
    if (!user?.email || accessStateOf(user, tx.clock.now()) !== "active") return;
    const path = await createLink(tx, "password_reset", user.id, { mailed: true });
    await discardLapsedFactors(tx, user);
    const values = { minutes: LINK_KINDS.password_reset.lifetimeMs / MINUTE_MS };
    await queueMail(tx, { to: user, template: "passwordResetLink", path, values });
    await recordEvent(tx, { kind: "password.reset_requested", actor: { client }, subject: user });
  }).finally(() => padding);
}

/**
 * Mails a confirmation link to the new email address. A taken one gets no mail and the same answer,
 * so that users cannot probe for accounts. The user's own address gets the link, which verifies it.
 */
export function requestEmailChange(
  core: Core,
  session: LiveBrowserSession,
  newEmail: string,
  client: Client,
): Promise<void> {
  assertCanSendMail(core);
  const userId = session.user.id;
  return transaction(core, async (tx) => {
    const user = await lockUser(tx, userId);
    await assertBrowserSessionNotEnded(tx, session.id);
    await countMailRequest(tx, userId, client);
    const path = await createLink(tx, "email_change", userId, { newEmail, sessionId: session.id });
    const event = { actor: { user, client }, subject: user, details: { newEmail } };
    await recordEvent(tx, { kind: "user.email_change_requested", ...event });
    const holder = await findUser(tx, { email: newEmail });
    if (holder && holder.id !== userId) return;
    const values = { minutes: LINK_KINDS.email_change.lifetimeMs / MINUTE_MS };
    await queueMail(tx, {
      to: { ...user, email: newEmail },
      template: "confirmEmail",
      path,
      values,
    });
  });
}

export function confirmEmailChange(
  core: Core,
  token: string,
  client: Client,
): Promise<{ email: string }> {
  return transaction(core, async (tx) => {
    const id = (await findLink(tx, sha256(token)))?.userId;
    const user = id ? await tryLockUser(tx, { id }) : undefined;
    // Stores a timeout that nothing has noticed yet, which cancels that session's link.
    if (user) await listLiveBrowserSessions(tx, user.id, await readUserPolicy(tx, user));
    // Read again under the lock, since a parallel request may have used it.
    const email = (await findLink(tx, sha256(token)))?.newEmail;
    if (!user || !email || isExpired(user, tx.clock.now())) throw new Refusal("link_invalid");
    const changed = await applyUserChanges(tx, { user, client }, user, { email });
    await markEmailVerified(tx, changed);
    return { email: signInNameOf(changed) };
  });
}
