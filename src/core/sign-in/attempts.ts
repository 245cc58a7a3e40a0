import { type Reason, Refusal } from "@/contract/reasons";
import type { AttemptMethod } from "@/contract/sign-in";
import { type EventSubject, recordEvent } from "@/core/audit/record";
import { normaliseCode, spendRecoveryCode } from "@/core/factors/recovery-codes";
import { spendTotpCode } from "@/core/factors/totp";
import { isUsualNetwork } from "@/core/known-devices/known-devices";
import { verifyUserPassword } from "@/core/passwords/hashing";
import { passwordCountersOf } from "@/core/throttle/account-delays";
import {
  assertNotDelayed,
  type Counter,
  countFailure,
  findDelayRefusal,
  forgiveFailures,
} from "@/core/throttle/delays";
import { findUser, tryLockUser, writeUser } from "@/core/users/records";
import { type Client, networkOf } from "@/platform/client";
import type { Core } from "@/platform/core";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { assertWritable } from "@/platform/db/writability";
import { transactionKeepingRefusal } from "./sign-in-browser";
import { describeUnknownAccount } from "./unknown-account";

/** Who is giving a proof, and what for. */
export type SignInAttempt = { client: Client; method: AttemptMethod };

/** Counts and audits a wrong proof. Returns its refusal, for the caller to commit. */
export async function recordFailure(
  tx: Tx,
  { client, method }: SignInAttempt,
  counters: Counter[],
  reason: Reason,
  account?: EventSubject | { typedHash: string },
): Promise<Refusal> {
  const delaySeconds = (await countFailure(tx, counters)) || undefined;
  const subject = account && "email" in account ? account : undefined;
  const typedHash = account && "typedHash" in account ? account.typedHash : undefined;
  const details = { method, reason, delaySeconds, typedHash };
  await recordEvent(tx, { kind: "sign_in.failed", actor: { client }, subject, details });
  return new Refusal(reason);
}

/**
 * The one place that checks a password. If it is right, `onSuccess` runs in a transaction that holds
 * the user's lock. Delays are checked again under that lock, after the slow hash, so of many
 * parallel guesses only those within the allowance get an answer.
 */
export async function attemptPassword<Result>(
  core: Core,
  attempt: SignInAttempt & { signInName: string; password: string; wrong?: Reason },
  onSuccess: (tx: Tx, user: UserRow) => Promise<Result | Refusal>,
): Promise<Result> {
  // While the database cannot write, a wrong password could not be counted, so none is checked.
  assertWritable(core);
  const { signInName, password, wrong = "invalid_credentials" } = attempt;
  const network = networkOf(attempt.client.ip);
  const seen = await findUser(core, { signInName });
  // Strangers' failures do not hold back the owner at a network where they have signed in before.
  const usual = await isUsualNetwork(core, seen?.id ?? "", network);
  const { own, wider } = passwordCountersOf(seen ?? { typed: signInName }, network, usual);
  await assertNotDelayed(core, [own, ...wider]);

  const { right, newHash } = await verifyUserPassword(core, seen, password);

  return transactionKeepingRefusal(core, async (tx) => {
    const user = await tryLockUser(tx, { signInName });
    const withFailures = await assertNotDelayed(tx, [own, ...wider]);
    if (!right || !user || !seen || !isCredentialUnchanged(seen, user)) {
      // Worked out for a known account too, so that both take the same time.
      const typed = await describeUnknownAccount(tx, signInName);
      return recordFailure(tx, attempt, [own, ...wider], wrong, user ?? typed);
    }
    if (withFailures.includes(own.scope)) await forgiveFailures(tx, own, wider);
    if (newHash) await writeUser(tx, user.id, { passwordHash: newHash });
    return onSuccess(tx, user);
  });
}

/** False if a reset or a disable came while the password was being checked. */
function isCredentialUnchanged(before: UserRow, now: UserRow): boolean {
  return before.id === now.id && before.credentialVersion === now.credentialVersion;
}

/**
 * Checks a first proof that names no account beforehand: a link, a passkey or a provider's answer.
 * `prove` returns nothing for a wrong one, which counts against the client's network. Such a proof
 * cannot be guessed, so the network's delay holds back only wrong ones.
 */
export async function attemptProof<Proved>(
  core: Core,
  attempt: SignInAttempt & { wrong: Reason },
  prove: () => Promise<Proved | undefined>,
): Promise<Proved> {
  assertWritable(core);
  return (await prove()) ?? refuseProof(core, attempt, attempt.wrong);
}

function networkCounters({ client }: SignInAttempt): Counter[] {
  return [{ scope: "network", network: networkOf(client.ip) }];
}

/** Counts and audits such a proof's failure, then throws its refusal. */
export function refuseProof(
  core: Core,
  attempt: SignInAttempt,
  reason: Reason,
  subject?: EventSubject,
): Promise<never> {
  return transactionKeepingRefusal<never>(core, (tx) =>
    recordFailure(tx, attempt, networkCounters(attempt), reason, subject),
  );
}

/**
 * Checks a locked user's second factor. Returns the refusal of a wrong one, for the caller to
 * commit. While `delayed`, `prove` may accept only what cannot be guessed.
 */
export async function attemptSecondFactor(
  tx: Tx,
  user: UserRow,
  attempt: SignInAttempt & { wrong?: Reason },
  prove: (delayed: boolean) => Promise<boolean>,
): Promise<Refusal | undefined> {
  assertWritable(tx);
  const { wrong = "invalid_code" } = attempt;
  const counter: Counter = { scope: "second_factor", subject: user.id };
  const delay = await findDelayRefusal(tx, [counter]);
  if (!(await prove(delay !== undefined))) {
    if (delay) throw delay;
    return recordFailure(tx, attempt, [counter], wrong, user);
  }
  // A running delay stays, since it may be holding back someone who knows the password.
  if (!delay) await forgiveFailures(tx, counter);
  return undefined;
}

/** Checks an authenticator's code or a recovery code, as the second factor. */
export function attemptCode(
  tx: Tx,
  user: UserRow,
  attempt: SignInAttempt,
  typed: string,
): Promise<Refusal | undefined> {
  const code = normaliseCode(typed);
  return attemptSecondFactor(tx, user, attempt, async (delayed) => {
    if (!delayed && (await spendTotpCode(tx, user.id, code))) return true;
    if (!(await spendRecoveryCode(tx, user.id, code))) return false;
    const actor = { user, client: attempt.client };
    await recordEvent(tx, { kind: "factor.recovery_code_used", actor, subject: user });
    return true;
  });
}
