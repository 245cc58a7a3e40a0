import { Refusal } from "@/contract/reasons";
import { assertRecentProof, type LiveBrowserSession } from "@/core/browser-sessions/check";
import {
  assertBrowserSessionNotEnded,
  type SessionCookieValue,
} from "@/core/browser-sessions/lifecycle";
import { reportFactorChange } from "@/core/factors/factors";
import type { Person } from "@/core/identity-provider/claims";
import { type Flow, hasExpired, type ProviderProof } from "@/core/identity-provider/flow";
import { applyGroupsClaim } from "@/core/identity-provider/groups";
import {
  findOwnerId,
  identityIdOf,
  insertIdentity,
  markIdentityUsed,
} from "@/core/identity-provider/identities";
import { redeemAnswer } from "@/core/identity-provider/provider";
import {
  assertNoLogoutSince,
  followProviderSession,
  toProviderSession,
} from "@/core/identity-provider/provider-sessions";
import { keepProvisionalIdentities } from "@/core/users/provisional-factors";
import { lockUser, markEmailVerified } from "@/core/users/records";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import { transaction } from "@/platform/db/transaction";
import { emailSpellings } from "@/platform/email-spellings";
import { attemptProof, refuseProof, type SignInAttempt } from "./attempts";
import { lockIdentityOwner } from "./identity-owner";
import { startSignIn } from "./pipeline";
import { finishReauthentication } from "./reauthenticate";
import {
  type SignInBrowser,
  type SignInResult,
  transactionKeepingRefusal,
} from "./sign-in-browser";
import { findSignInRefusal } from "./steps";

/** The URL that the provider sent the browser back to, and the flow that it began with. */
export type ProviderAnswer = { url: URL; flow: Flow };

async function attemptProviderAnswer(
  core: Core,
  attempt: SignInAttempt,
  { url, flow }: ProviderAnswer,
): Promise<Person> {
  if (hasExpired(core, flow)) throw new Refusal("pending_sign_in_expired");
  const wrong = "provider_answer_invalid";
  const person = await attemptProof(core, { ...attempt, wrong }, () =>
    redeemAnswer(core, flow, url),
  );
  if (!(person instanceof Refusal)) return person;
  // An outage of the provider is not counted as a failed attempt. That would delay the password
  // sign-ins that people fall back on.
  if (person.reason === "provider_unavailable") throw person;
  return refuseProof(core, attempt, person.reason);
}

/**
 * Signs in through the provider. That is a first proof only: a second factor is still asked for.
 */
export async function signInWithProvider(
  core: Core,
  browser: SignInBrowser,
  answer: ProviderAnswer,
): Promise<SignInResult> {
  const { client } = browser;
  const method = "oidc";
  const askedAt = core.clock.now();
  const person = await attemptProviderAnswer(core, { client, method }, answer);
  const providerSession = toProviderSession(person);
  const result = await transactionKeepingRefusal(core, async (tx) => {
    await assertNoLogoutSince(tx, providerSession, askedAt);
    const owner = await lockIdentityOwner(tx, person, client);
    if (!owner) return undefined;
    // Groups come before the steps, because their policy decides which steps there are.
    const isRefused = findSignInRefusal(owner, method, tx.clock.now());
    const user = isRefused ? owner : await applyGroupsClaim(tx, owner, person, client);
    await markIdentityUsed(tx, person);
    const vouchedFor = person.emailVerified && person.email ? emailSpellings(person.email) : [];
    if (user.email && vouchedFor.includes(user.email)) await markEmailVerified(tx, user);
    const proofs = { method, secondFactorPassed: false, linkHash: null } as const;
    return startSignIn(tx, user, { ...proofs, ...providerSession }, browser);
  });
  const subject = person.email ? { email: person.email, username: null } : undefined;
  return result ?? refuseProof(core, { client, method }, "identity_not_linked", subject);
}

function assertSameBrowserSession({ flow }: ProviderAnswer, session: LiveBrowserSession): void {
  if (flow.intent === "sign_in" || flow.sessionId !== session.id) {
    throw new Refusal("pending_sign_in_expired");
  }
}

export async function linkIdentity(
  core: Core,
  session: LiveBrowserSession,
  client: Client,
  answer: ProviderAnswer,
): Promise<void> {
  assertSameBrowserSession(answer, session);
  assertRecentProof(core, session);
  const person = await attemptProviderAnswer(core, { client, method: "enrolment" }, answer);
  await transaction(core, async (tx) => {
    const user = await lockUser(tx, session.user.id);
    await assertBrowserSessionNotEnded(tx, session.id);
    if ((await findOwnerId(tx, identityIdOf(person))) === user.id)
      return keepProvisionalIdentities(tx, user.id);
    await insertIdentity(tx, user.id, person);
    await reportFactorChange(tx, { user, client }, user, {
      kind: "factor.added",
      details: { factor: "identity" },
    });
  });
}

/** The first half of a re-authentication. `reauthenticateWithProvider` takes what it returns. */
export async function proveAtProvider(
  core: Core,
  session: LiveBrowserSession,
  client: Client,
  answer: ProviderAnswer,
): Promise<ProviderProof> {
  assertSameBrowserSession(answer, session);
  const attempt = { client, method: "reauthentication" } as const;
  const person = await attemptProviderAnswer(core, attempt, answer);
  const identityId = identityIdOf(person);
  if ((await findOwnerId(core, identityId)) !== session.user.id) {
    return refuseProof(core, attempt, "identity_not_linked", session.user);
  }
  await followProviderSession(core, session.id, person);
  return { identityId, sessionHash: session.secretHash, startedAtMs: answer.flow.startedAtMs };
}

export function reauthenticateWithProvider(
  core: Core,
  session: LiveBrowserSession,
  client: Client,
  { proof, code }: { proof: ProviderProof | undefined; code?: string },
): Promise<SessionCookieValue> {
  if (proof?.sessionHash !== session.secretHash || hasExpired(core, proof)) {
    throw new Refusal("provider_proof_stale");
  }
  return transactionKeepingRefusal(core, async (tx) => {
    const user = await lockUser(tx, session.user.id);
    const isLinked = (await findOwnerId(tx, proof.identityId)) === user.id;
    if (!isLinked) throw new Refusal("identity_not_linked");
    return finishReauthentication(tx, user, session, client, { method: "oidc", code });
  });
}
