import type { Assertion } from "@/contract/passkeys";
import type { LiveSession } from "@/core/browser-sessions/check";
import type { SessionTicket } from "@/core/browser-sessions/lifecycle";
import type { Binding } from "@/core/second-factor/challenges";
import { findPasskey } from "@/core/second-factor/passkeys";
import {
  askForAssertion,
  type RequestOptions,
  spendAssertion,
} from "@/core/second-factor/webauthn";
import { lockUser, tryLockUser } from "@/core/users/users";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import { attemptProof, attemptSecondFactor } from "./attempts";
import { enter, expectTurn, proceed, type Resumed, resume } from "./pipeline";
import { markProved } from "./reauthenticate";
import { type SignInResult, settle, type Visitor } from "./visitor";

const wrong = "passkey_invalid";

const forBrowser = (browserSecret: string): Binding => ({
  purpose: "sign_in",
  holder: browserSecret,
});
const forPending = ({ pending }: Resumed): Binding => ({
  purpose: "second_factor",
  holder: pending.secretHash,
});
const forSession = (session: LiveSession): Binding => ({
  purpose: "reauthentication",
  holder: session.secretHash,
});

/** Touches no table. `browserSecret` comes from a cookie, and ties the answer to that browser. */
export function beginPasskeySignIn(core: Core, browserSecret: string): Promise<RequestOptions> {
  return askForAssertion(core, forBrowser(browserSecret));
}

/** A passkey that has verified its holder is two factors by itself. */
export function signInWithPasskey(
  core: Core,
  visitor: Visitor,
  browserSecret: string,
  assertion: Assertion,
): Promise<SignInResult> {
  const method = "passkey";
  return attemptProof(core, { client: visitor.client, method, wrong }, async () => {
    const claimed = await findPasskey(core, assertion.id);
    if (!claimed) return undefined;
    return settle(core, async (tx) => {
      const user = await tryLockUser(tx, { id: claimed.userId });
      if (!user || !(await spendAssertion(tx, user.id, assertion, forBrowser(browserSecret)))) {
        return undefined;
      }
      return enter(tx, user, { method, secondFactorPassed: true, linkHash: null }, visitor);
    });
  });
}

export async function beginPasskeySecondFactor(
  core: Core,
  visitor: Visitor,
): Promise<RequestOptions> {
  const resumed = await expectTurn(core, visitor, "second_factor_required");
  return askForAssertion(core, forPending(resumed), resumed.user.id);
}

export function givePasskeyAsSecondFactor(
  core: Core,
  visitor: Visitor,
  assertion: Assertion,
): Promise<SignInResult> {
  const attempt = { client: visitor.client, method: "second_factor", wrong } as const;
  return settle(core, async (tx) => {
    const { user, pending } = await resume(tx, visitor, "second_factor_required");
    const refusal = await attemptSecondFactor(tx, user, attempt, () =>
      spendAssertion(tx, user.id, assertion, forPending({ user, pending })),
    );
    const passed = { user, pending: { ...pending, secondFactorPassed: true } };
    return refusal ?? proceed(tx, passed, visitor);
  });
}

export function beginPasskeyReauthentication(
  core: Core,
  session: LiveSession,
): Promise<RequestOptions> {
  return askForAssertion(core, forSession(session), session.user.id);
}

export function reauthenticateWithPasskey(
  core: Core,
  session: LiveSession,
  client: Client,
  assertion: Assertion,
): Promise<SessionTicket> {
  const attempt = { client, method: "reauthentication", wrong } as const;
  return settle(core, async (tx) => {
    const user = await lockUser(tx, session.user.id);
    const refusal = await attemptSecondFactor(tx, user, attempt, () =>
      spendAssertion(tx, user.id, assertion, forSession(session)),
    );
    return refusal ?? markProved(tx, user, session, client, "passkey");
  });
}
