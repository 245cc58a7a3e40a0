import type { Assertion } from "@/contract/passkeys";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import type { SessionCookieValue } from "@/core/browser-sessions/lifecycle";
import type { Binding } from "@/core/factors/challenges";
import { findPasskey } from "@/core/factors/passkeys";
import { askForAssertion, type RequestOptions, spendAssertion } from "@/core/factors/webauthn";
import { discardLapsedFactors, findEnrolmentLinkHash } from "@/core/users/provisional-factors";
import { lockUser, tryLockUser } from "@/core/users/records";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import { attemptProof, attemptSecondFactor } from "./attempts";
import {
  continueSignIn,
  lockPendingSignIn,
  requireSignInStep,
  type SignInState,
  startSignIn,
} from "./pipeline";
import { recordReauthentication } from "./reauthenticate";
import {
  type SignInBrowser,
  type SignInResult,
  transactionKeepingRefusal,
} from "./sign-in-browser";

const wrong = "passkey_invalid";

const forBrowser = (browserSecret: string): Binding => ({
  purpose: "sign_in",
  holder: browserSecret,
});
const forPending = ({ pending }: SignInState): Binding => ({
  purpose: "second_factor",
  holder: pending.secretHash,
});
const forSession = (session: LiveBrowserSession): Binding => ({
  purpose: "reauthentication",
  holder: session.secretHash,
});

/**
 * Issues a challenge without storing it. `browserSecret`, from a cookie, ties it to that browser.
 */
export function beginPasskeySignIn(core: Core, browserSecret: string): Promise<RequestOptions> {
  return askForAssertion(core, forBrowser(browserSecret));
}

/** Signs in with a passkey. It has verified its holder, so it counts as both factors. */
export function signInWithPasskey(
  core: Core,
  browser: SignInBrowser,
  browserSecret: string,
  assertion: Assertion,
): Promise<SignInResult> {
  const method = "passkey";
  return attemptProof(core, { client: browser.client, method, wrong }, async () => {
    const claimed = await findPasskey(core, assertion.id);
    if (!claimed) return undefined;
    return transactionKeepingRefusal(core, async (tx) => {
      const locked = await tryLockUser(tx, { id: claimed.userId });
      const user = locked && (await discardLapsedFactors(tx, locked));
      if (!user || !(await spendAssertion(tx, user.id, assertion, forBrowser(browserSecret)))) {
        return undefined;
      }
      // A passkey that was enrolled with a link carries on where that sign-in stopped.
      const linkHash = findEnrolmentLinkHash(user);
      return startSignIn(tx, user, { method, secondFactorPassed: true, linkHash }, browser);
    });
  });
}

export async function beginPasskeySecondFactor(
  core: Core,
  browser: SignInBrowser,
): Promise<RequestOptions> {
  const state = await requireSignInStep(core, browser, "second_factor_required");
  return askForAssertion(core, forPending(state), state.user.id);
}

export function givePasskeyAsSecondFactor(
  core: Core,
  browser: SignInBrowser,
  assertion: Assertion,
): Promise<SignInResult> {
  const attempt = { client: browser.client, method: "second_factor", wrong } as const;
  return transactionKeepingRefusal(core, async (tx) => {
    const { user, pending } = await lockPendingSignIn(tx, browser, "second_factor_required");
    const refusal = await attemptSecondFactor(tx, user, attempt, () =>
      spendAssertion(tx, user.id, assertion, forPending({ user, pending })),
    );
    const passed = { user, pending: { ...pending, secondFactorPassed: true } };
    return refusal ?? continueSignIn(tx, passed, browser);
  });
}

export function beginPasskeyReauthentication(
  core: Core,
  session: LiveBrowserSession,
): Promise<RequestOptions> {
  return askForAssertion(core, forSession(session), session.user.id);
}

export function reauthenticateWithPasskey(
  core: Core,
  session: LiveBrowserSession,
  client: Client,
  assertion: Assertion,
): Promise<SessionCookieValue> {
  const attempt = { client, method: "reauthentication", wrong } as const;
  return transactionKeepingRefusal(core, async (tx) => {
    const user = await lockUser(tx, session.user.id);
    const refusal = await attemptSecondFactor(tx, user, attempt, () =>
      spendAssertion(tx, user.id, assertion, forSession(session)),
    );
    return refusal ?? recordReauthentication(tx, user, session, client, "passkey");
  });
}
