import type { UserPolicy } from "@/contract/policy";
import { type Reason, Refusal } from "@/contract/reasons";
import type { SignInMethod, SignInStep } from "@/contract/sign-in";
import { recordEvent } from "@/core/audit/record";
import type { ProviderSession } from "@/core/browser-sessions/lifecycle";
import { listSecondFactors, mustHaveSecondFactor } from "@/core/factors/factors";
import { isExpired } from "@/core/users/records";
import { addMs, DAY_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import type { SignInAttempt } from "./attempts";

/** What a sign-in has proved so far. */
export type SignInProgress = Partial<ProviderSession> & {
  method: SignInMethod;
  secondFactorPassed: boolean;
  /** The link that was the first proof, until it has been used to set a password. */
  linkHash: string | null;
};

export type OpenStep = Exclude<SignInStep, { status: "session_conflict" | "signed_in" }>;

/** Why this user cannot sign in by this method, whatever else they prove. */
export function findSignInRefusal(
  user: UserRow,
  method: SignInMethod,
  now: Date,
): Reason | undefined {
  if (!user.active) return "account_disabled";
  if (isExpired(user, now)) return "account_expired";
  if (!user.temporaryPasswordExpiresAt) return undefined;
  // After a reset, a passkey or an identity may be the intruder's.
  if (method === "passkey" || method === "oidc") return "password_reset_pending";
  const expired = method === "password" && user.temporaryPasswordExpiresAt <= now;
  return expired ? "temporary_password_expired" : undefined;
}

export function needsNewPassword(
  user: UserRow,
  { maxPasswordAgeDays }: UserPolicy,
  now: Date,
): boolean {
  if (user.temporaryPasswordExpiresAt || user.mustChangePassword) return true;
  if (!user.passwordHash || maxPasswordAgeDays === null) return false;
  return addMs(user.passwordChangedAt, maxPasswordAgeDays * DAY_MS) <= now;
}

/**
 * The next step of a sign-in, in their fixed order. It is worked out each time from the user's
 * state, so nothing stored can skip a step. With no step open, only the session limit is left.
 */
export async function findOpenStep(
  core: Core,
  user: UserRow,
  progress: SignInProgress,
  policy: UserPolicy,
): Promise<OpenStep | undefined> {
  if (!progress.secondFactorPassed) {
    const factors = await listSecondFactors(core, user.id);
    if (factors.length > 0) return { status: "second_factor_required", factors };
    if (await mustHaveSecondFactor(core, user, policy))
      return { status: "second_factor_setup_required" };
  }
  if (progress.linkHash || needsNewPassword(user, policy, core.clock.now())) {
    return { status: "password_change_required", minPasswordLength: policy.minPasswordLength };
  }
  return undefined;
}

/** Records the refusal of someone whose proof was right. */
export async function refuseSignIn(
  tx: Tx,
  user: UserRow,
  { client, method }: SignInAttempt,
  reason: Reason,
): Promise<Refusal> {
  const details = { method, reason };
  await recordEvent(tx, { kind: "sign_in.refused", actor: { client }, subject: user, details });
  return new Refusal(reason);
}
