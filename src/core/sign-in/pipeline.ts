import { eq } from "drizzle-orm";
import { type ExamLock, findRunningExam } from "@/contract/exam-locks";
import type { UserPolicy } from "@/contract/policy";
import { Refusal } from "@/contract/reasons";
import { endBrowserSessions, startBrowserSession } from "@/core/browser-sessions/lifecycle";
import { findLink } from "@/core/links/links";
import { readUserPolicy } from "@/core/policy/policy";
import { countSignIn } from "@/core/throttle/user-counts";
import { discardLapsedFactors, keepProvisionalIdentities } from "@/core/users/provisional-factors";
import { findUser, tryLockUser, writeUser } from "@/core/users/records";
import { browserFamily, describeBrowser } from "@/platform/client";
import type { Core } from "@/platform/core";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { assertWritable } from "@/platform/db/writability";
import { refuseIfExamLocked, seatSigningInBrowser } from "./in-exam";
import {
  createPendingSignIn,
  deletePendingSignIn,
  findPendingSignIn,
  type PendingSignIn,
  updatePendingSignIn,
} from "./pending";
import { recordSignIn } from "./record-sign-in";
import { enforceSessionLimit } from "./session-limit";
import type { SignInBrowser, SignInResult } from "./sign-in-browser";
import {
  findOpenStep,
  findSignInRefusal,
  type OpenStep,
  refuseSignIn,
  type SignInProgress,
} from "./steps";

export type DueStep = OpenStep["status"] | "session_conflict";
export type SignInState = { user: UserRow; pending: PendingSignIn };

/** Starts a browser's sign-in, by any method, for a locked user whose first proof was right. */
export async function startSignIn(
  tx: Tx,
  user: UserRow,
  progress: SignInProgress,
  browser: SignInBrowser,
): Promise<SignInResult | Refusal> {
  const { method } = progress;
  const reason = findSignInRefusal(user, method, tx.clock.now());
  if (reason) return refuseSignIn(tx, user, { client: browser.client, method }, reason);
  await deletePendingSignIn(tx, browser.pendingHash);

  const current = await discardLapsedFactors(tx, user, progress.linkHash);
  const result = await runNextStep(tx, current, progress, browser, false);
  if (result instanceof Refusal || result.sessionCookie) return result;
  const pendingSecret = await createPendingSignIn(tx, user, progress, browser.deviceHash);
  return { ...result, pendingSecret };
}

/** Carries a pending sign-in on after one of its steps. */
export async function continueSignIn(
  tx: Tx,
  { user, pending }: SignInState,
  browser: SignInBrowser,
  { forced } = { forced: false },
): Promise<SignInResult | Refusal> {
  const result = await runNextStep(tx, user, pending, browser, forced);
  if (result instanceof Refusal || result.sessionCookie)
    await deletePendingSignIn(tx, pending.secretHash);
  else await updatePendingSignIn(tx, pending);
  return result;
}

/** A program may keep only the pending sign-in's cookie, so a missing device cookie says nothing. */
function isAnotherBrowser({ deviceHash }: PendingSignIn, browser: SignInBrowser): boolean {
  return browser.sentDeviceCookie && deviceHash !== null && deviceHash !== browser.deviceHash;
}

/** The browser's pending sign-in and its open step, or nothing if it is over. It takes no lock. */
export async function readSignInState(
  core: Core,
  browser: SignInBrowser,
): Promise<(SignInState & { step?: OpenStep }) | undefined> {
  const pending = await findPendingSignIn(core, browser.pendingHash);
  const user = pending && (await findUser(core, { id: pending.userId }));
  if (!pending || user?.credentialVersion !== pending.credentialVersion) return undefined;
  if (isAnotherBrowser(pending, browser)) return undefined;
  if (findSignInRefusal(user, pending.method, core.clock.now())) return undefined;
  if (pending.linkHash && !(await findLink(core, pending.linkHash))) return undefined;
  return {
    user,
    pending,
    step: await findOpenStep(core, user, pending, await readUserPolicy(core, user)),
  };
}

export async function requireSignInStep(
  core: Core,
  browser: SignInBrowser,
  expected: DueStep,
): Promise<SignInState> {
  const state = await readSignInState(core, browser);
  if (!state) throw new Refusal("pending_sign_in_expired");
  const status = state.step?.status ?? "session_conflict";
  if (status !== expected) throw new Refusal("step_out_of_order", { status });
  return state;
}

/** Locks the pending sign-in's user, and refuses unless `expected` is the step that is due. */
export async function lockPendingSignIn(
  tx: Tx,
  browser: SignInBrowser,
  expected: DueStep,
): Promise<SignInState> {
  const pending = await findPendingSignIn(tx, browser.pendingHash);
  if (pending) await tryLockUser(tx, { id: pending.userId });
  return requireSignInStep(tx, browser, expected);
}

async function runNextStep(
  tx: Tx,
  user: UserRow,
  progress: SignInProgress,
  browser: SignInBrowser,
  forced: boolean,
): Promise<SignInResult | Refusal> {
  const policy = await readUserPolicy(tx, user);
  const step = await findOpenStep(tx, user, progress, policy);
  if (step?.status === "second_factor_required") return { step };
  // Before the steps that change the account: a new password would sign the seat's browser out.
  const now = tx.clock.now();
  const refusal = await refuseIfExamLocked(tx, user, browser, now);
  if (refusal) return refusal;
  if (step) return { step };
  const exam = findRunningExam(policy.exams, now);
  return completeSignIn(tx, user, progress, browser, policy, { forced, exam });
}

async function completeSignIn(
  tx: Tx,
  user: UserRow,
  { method, secondFactorPassed, identityId, providerSidHash }: SignInProgress,
  browser: SignInBrowser,
  policy: UserPolicy,
  { forced, exam }: { forced: boolean; exam: ExamLock | undefined },
): Promise<SignInResult | Refusal> {
  assertWritable(tx);
  // A takeover was counted when it was offered. A link works once, and must let the owner in even
  // while someone else uses up the rate.
  if (!forced && method !== "reset_link" && method !== "invitation") {
    await countSignIn(
      tx,
      user.id,
      exam ? "exam_sign_in" : "browser_sign_in",
      policy.signInsPerHour,
    );
  }
  if (exam) await seatSigningInBrowser(tx, user, exam, browser, policy);
  const limit = await enforceSessionLimit(tx, user, browser, policy, forced);
  if (limit instanceof Refusal) return limit;
  if ("conflict" in limit)
    return { step: { status: "session_conflict", sessions: limit.conflict } };

  const { client, sessionHash, deviceHash } = browser;
  // The cookie is about to be overwritten, so its session ends, whoever it belongs to.
  if (sessionHash)
    await endBrowserSessions(tx, eq(browserSessions.secretHash, sessionHash), "signed_in_again");
  const changes = {
    sessionVersion: user.sessionVersion + (limit.raiseVersion ? 1 : 0),
    lastSignInAt: tx.clock.now(),
    factorsEnrolledWith: null,
  };
  await writeUser(tx, user.id, changes);
  if (method === "oidc") await keepProvisionalIdentities(tx, user.id);
  // A provider may answer from its own session, with nobody asked for anything.
  const proved = method !== "oidc" || secondFactorPassed;
  const sessionCookie = await startBrowserSession(
    tx,
    { ...user, ...changes },
    { method, secondFactorPassed, proved, deviceHash, identityId, providerSidHash },
    client,
  );

  const label = Object.values(describeBrowser(client.userAgent)).filter(Boolean).join(" / ");
  const device = {
    key: `cookie ${deviceHash}`,
    formerKey: `browser ${label || browserFamily(client.userAgent)}`,
    label: label || "?",
  };
  await recordSignIn(tx, user, client, device, policy, (novelty) => ({
    kind: "sign_in.succeeded",
    details: { method, ...novelty },
  }));
  return { step: { status: "signed_in" }, sessionCookie };
}
