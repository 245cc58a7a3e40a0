import type { TokenRequest } from "@/contract/device-tokens";
import { findRunningExam } from "@/contract/exam-locks";
import { Refusal } from "@/contract/reasons";
import { blockAttempt } from "@/core/browser-sessions/exam-seats";
import { type IssuedToken, issueToken } from "@/core/device-tokens/lifecycle";
import { readUserPolicy } from "@/core/policy/policy";
import { countSignIn } from "@/core/throttle/user-counts";
import { discardLapsedFactors } from "@/core/users/provisional-factors";
import { writeUser } from "@/core/users/records";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import { attemptCode, attemptPassword } from "./attempts";
import { recordSignIn } from "./record-sign-in";
import { findOpenStep, findSignInRefusal, refuseSignIn, type SignInProgress } from "./steps";

/**
 * Signs a device in and issues its token, in one request. A step that a device cannot take, such as
 * a password change, is refused with that step's name as the reason.
 */
export function signInDevice(
  core: Core,
  client: Client,
  { email, password, ...device }: TokenRequest,
): Promise<IssuedToken> {
  const attempt = { client, method: "device_token" } as const;
  return attemptPassword(core, { ...attempt, signInName: email, password }, async (tx, user) => {
    const reason = findSignInRefusal(user, "password", tx.clock.now());
    if (reason) return refuseSignIn(tx, user, attempt, reason);

    await discardLapsedFactors(tx, user);
    const policy = await readUserPolicy(tx, user);
    const progress: SignInProgress = {
      method: "password",
      secondFactorPassed: false,
      linkHash: null,
    };
    let step = await findOpenStep(tx, user, progress, policy);
    if (step?.status === "second_factor_required") {
      if (!device.code) return new Refusal("second_factor_required");
      const refusal = await attemptCode(tx, user, attempt, device.code);
      if (refusal) return refusal;
      step = await findOpenStep(tx, user, { ...progress, secondFactorPassed: true }, policy);
    }
    const exam = findRunningExam(policy.exams, tx.clock.now());
    if (exam) return blockAttempt(tx, user, exam, "token", { client });
    if (step) return refuseSignIn(tx, user, attempt, step.status);
    if (policy.maxDeviceTokens === 0) return refuseSignIn(tx, user, attempt, "tokens_disabled");

    await countSignIn(tx, user.id, "new_token", policy.signInsPerHour);
    const issued = await issueToken(tx, user.id, device, client.ip, policy);
    await writeUser(tx, user.id, { lastSignInAt: tx.clock.now(), factorsEnrolledWith: null });
    const label = device.device_name || device.device_id;
    const details = { tokenId: issued.id, device: label, replaced: issued.replaced };
    const known = { key: `device ${device.device_id}`, label };
    await recordSignIn(tx, user, client, known, policy, (novelty) => ({
      kind: "token.created",
      details: { ...details, ...novelty },
    }));
    return issued;
  });
}
