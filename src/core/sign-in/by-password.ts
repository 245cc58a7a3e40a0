import { eq } from "drizzle-orm";
import type { SignInStep } from "@/contract/sign-in";
import type { SignInNames } from "@/contract/sign-in-names";
import { recordEvent } from "@/core/audit/record";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import { endBrowserSessions } from "@/core/browser-sessions/lifecycle";
import { readUserPolicy } from "@/core/policy/policy";
import { hashNewPassword, setOwnPassword } from "@/core/users/passwords";
import type { Core } from "@/platform/core";
import { forRevocations } from "@/platform/db/priority";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { transaction } from "@/platform/db/transaction";
import { attemptCode, attemptPassword } from "./attempts";
import { refuseIfExamLocked } from "./in-exam";
import { deletePendingSignIn } from "./pending";
import {
  continueSignIn,
  lockPendingSignIn,
  readSignInState,
  requireSignInStep,
  startSignIn,
} from "./pipeline";
import { describeConflictingSession, findConflictingSessions } from "./session-limit";
import {
  type SignInBrowser,
  type SignInResult,
  transactionKeepingRefusal,
} from "./sign-in-browser";
import { needsNewPassword } from "./steps";

export function signInWithPassword(
  core: Core,
  browser: SignInBrowser,
  { email, password }: { email: string; password: string },
): Promise<SignInResult> {
  const method = "password";
  return attemptPassword(
    core,
    { signInName: email, password, client: browser.client, method },
    (tx, user) =>
      startSignIn(tx, user, { method, secondFactorPassed: false, linkHash: null }, browser),
  );
}

export function giveSecondFactor(
  core: Core,
  browser: SignInBrowser,
  code: string,
): Promise<SignInResult> {
  return transactionKeepingRefusal(core, async (tx) => {
    const { user, pending } = await lockPendingSignIn(tx, browser, "second_factor_required");
    const refusal = await attemptCode(
      tx,
      user,
      { client: browser.client, method: "second_factor" },
      code,
    );
    return (
      refusal ??
      continueSignIn(tx, { user, pending: { ...pending, secondFactorPassed: true } }, browser)
    );
  });
}

export async function choosePassword(
  core: Core,
  browser: SignInBrowser,
  password: string,
): Promise<SignInResult> {
  const beforeLock = await requireSignInStep(core, browser, "password_change_required");
  // Someone who came by link has not proved the old password, and may choose it again unless it is
  // temporary or due for change.
  const { passwordHash: known, ...owner } = beforeLock.user;
  const mustDiffer =
    !beforeLock.pending.linkHash ||
    needsNewPassword(
      beforeLock.user,
      await readUserPolicy(core, beforeLock.user),
      core.clock.now(),
    );
  const passwordHash = await hashNewPassword(
    core,
    { ...owner, passwordHash: mustDiffer ? known : null },
    password,
  );

  return transactionKeepingRefusal(core, async (tx) => {
    const { user, pending } = await lockPendingSignIn(tx, browser, "password_change_required");
    // The exam may have begun, or the seat been taken, since this step was offered.
    const refusal = await refuseIfExamLocked(tx, user, browser);
    if (refusal) {
      await deletePendingSignIn(tx, pending.secretHash);
      return refusal;
    }
    const how = { client: browser.client, method: pending.method };
    const changed = await setOwnPassword(tx, user, passwordHash, how);
    return continueSignIn(tx, { user: changed, pending: { ...pending, linkHash: null } }, browser);
  });
}

export function forceSignIn(core: Core, browser: SignInBrowser): Promise<SignInResult> {
  return transactionKeepingRefusal(core, async (tx) =>
    continueSignIn(tx, await lockPendingSignIn(tx, browser, "session_conflict"), browser, {
      forced: true,
    }),
  );
}

export async function describePendingSignIn(
  core: Core,
  browser: SignInBrowser,
): Promise<(SignInStep & SignInNames) | null> {
  const found = await readSignInState(core, browser);
  if (!found) return null;
  const { user, step } = found;
  if (step) return { ...step, email: user.email, username: user.username };
  const { displaced } = await findConflictingSessions(
    core,
    user,
    browser,
    await readUserPolicy(core, user),
  );
  return {
    status: "session_conflict",
    sessions: displaced.map(describeConflictingSession),
    email: user.email,
    username: user.username,
  };
}

/** Ends the browser's session, if it has one, and gives up its pending sign-in. */
export function signOut(
  core: Core,
  browser: Pick<SignInBrowser, "client" | "pendingHash">,
  session?: LiveBrowserSession,
): Promise<void> {
  // Anyone may call this without a session, and must not take reserved connections by that.
  return transaction(session ? forRevocations(core) : core, async (tx) => {
    await deletePendingSignIn(tx, browser.pendingHash);
    if (
      !session ||
      (await endBrowserSessions(tx, eq(browserSessions.id, session.id), "logout")) === 0
    )
      return;
    const { user } = session;
    await recordEvent(tx, {
      kind: "session.logout",
      actor: { user, client: browser.client },
      subject: user,
    });
  });
}
