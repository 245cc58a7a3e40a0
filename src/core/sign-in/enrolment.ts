import type { Attestation } from "@/contract/passkeys";
import { Refusal } from "@/contract/reasons";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import { assertBrowserSessionNotEnded } from "@/core/browser-sessions/lifecycle";
import { listSecondFactors, reportFactorChange } from "@/core/factors/factors";
import { assertUnderPasskeyLimit, insertPasskey } from "@/core/factors/passkeys";
import { normaliseCode, replaceRecoveryCodes } from "@/core/factors/recovery-codes";
import { beginTotp, confirmTotp } from "@/core/factors/totp";
import { askForAttestation, type CreationOptions, spendAttestation } from "@/core/factors/webauthn";
import { markFactorsProvisional } from "@/core/users/provisional-factors";
import { lockUser } from "@/core/users/records";
import { describeBrowser } from "@/platform/client";
import type { Core } from "@/platform/core";
import type { UserRow } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { attemptSecondFactor } from "./attempts";
import { refuseIfExamLocked } from "./in-exam";
import { continueSignIn, lockPendingSignIn } from "./pipeline";
import {
  type SignInBrowser,
  type SignInResult,
  transactionKeepingRefusal,
} from "./sign-in-browser";

/** Who adds a factor: a signed-in user or, with no session, a sign-in that is at its set-up step. */
export type Enroller = { browser: SignInBrowser; session?: LiveBrowserSession };

type Enrolment = {
  user: UserRow;
  /** Tells this enroller from another one of the same user. */
  key: string;
  /** Call once the factor is stored. It carries a pending sign-in on. */
  finish(): Promise<SignInResult | Refusal | undefined>;
};

async function lockEnrolment(tx: Tx, { browser, session }: Enroller): Promise<Enrolment> {
  if (session) {
    const user = await lockUser(tx, session.user.id);
    await assertBrowserSessionNotEnded(tx, session.id);
    return { user, key: `session ${session.id}`, finish: async () => undefined };
  }
  const { user, pending } = await lockPendingSignIn(tx, browser, "second_factor_setup_required");
  const refusal = await refuseIfExamLocked(tx, user, browser);
  if (refusal) throw refusal;
  const finish = async (): Promise<SignInResult | Refusal> => {
    const marked = await markFactorsProvisional(tx, user, pending);
    const passed = { ...pending, secondFactorPassed: true };
    return continueSignIn(tx, { user: marked, pending: passed }, browser);
  };
  return { user, key: pending.secretHash, finish };
}

export function beginTotpEnrolment(
  core: Core,
  enroller: Enroller,
): Promise<{ secret: string; uri: string }> {
  return transaction(core, async (tx) => {
    const { user, key } = await lockEnrolment(tx, enroller);
    return beginTotp(tx, user, key);
  });
}

/**
 * Confirms an authenticator app. It returns recovery codes even if the limit refuses the sign-in.
 */
export function confirmTotpEnrolment(
  core: Core,
  enroller: Enroller,
  code: string,
): Promise<{ recoveryCodes: string[]; next: SignInResult | Refusal | undefined }> {
  const { client } = enroller.browser;
  return transactionKeepingRefusal(core, async (tx) => {
    const { user, key, finish } = await lockEnrolment(tx, enroller);
    const refusal = await attemptSecondFactor(tx, user, { client, method: "enrolment" }, () =>
      confirmTotp(tx, user.id, key, normaliseCode(code)),
    );
    if (refusal) return refusal;
    const recoveryCodes = await replaceRecoveryCodes(tx, user.id);
    await reportFactorChange(tx, { user, client }, user, {
      kind: "factor.added",
      details: { factor: "totp" },
    });
    return { recoveryCodes, next: await finish() };
  });
}

export function beginPasskeyEnrolment(core: Core, enroller: Enroller): Promise<CreationOptions> {
  return transaction(core, async (tx) => {
    const { user, key } = await lockEnrolment(tx, enroller);
    await assertUnderPasskeyLimit(tx, user.id);
    return askForAttestation(tx, user, { purpose: "enrolment", holder: key });
  });
}

/**
 * Stores a passkey, named after the browser by default. A first factor comes with recovery codes.
 */
export function confirmPasskeyEnrolment(
  core: Core,
  enroller: Enroller,
  { credential, name }: { credential: Attestation; name?: string },
): Promise<{ id: string; recoveryCodes?: string[]; next: SignInResult | Refusal | undefined }> {
  const { client } = enroller.browser;
  const label = Object.values(describeBrowser(client.userAgent)).filter(Boolean).join(" / ");
  return transaction(core, async (tx) => {
    const { user, key, finish } = await lockEnrolment(tx, enroller);
    const created = await spendAttestation(tx, credential, { purpose: "enrolment", holder: key });
    if (!created) throw new Refusal("passkey_invalid");
    const isFirst = (await listSecondFactors(tx, user.id)).length === 0;
    const id = await insertPasskey(
      tx,
      user.id,
      name ?? (label.slice(0, 100) || "Passkey"),
      created,
    );
    const recoveryCodes = isFirst ? await replaceRecoveryCodes(tx, user.id) : undefined;
    await reportFactorChange(tx, { user, client }, user, {
      kind: "factor.added",
      details: { factor: "passkey" },
    });
    return { id, recoveryCodes, next: await finish() };
  });
}
