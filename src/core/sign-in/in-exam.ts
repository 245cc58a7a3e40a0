import { type ExamLock, findRunningExam } from "@/contract/exam-locks";
import type { UserPolicy } from "@/contract/policy";
import type { Refusal } from "@/contract/reasons";
import { blockAttempt, examAllowsIp, takeSeat } from "@/core/browser-sessions/exam-seats";
import {
  endBrowserSessions,
  isOneOfBrowserSessions,
  listLiveBrowserSessions,
} from "@/core/browser-sessions/lifecycle";
import { examLocksOf } from "@/core/policy/overrides";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import type { SignInBrowser } from "./sign-in-browser";

/** Records and returns the refusal, if a running exam keeps this browser from the locked user. */
export async function refuseIfExamLocked(
  tx: Tx,
  user: UserRow,
  browser: SignInBrowser,
  now = tx.clock.now(),
): Promise<Refusal | undefined> {
  const exam = findRunningExam(examLocksOf(user), now);
  if (!exam) return undefined;
  if (!examAllowsIp(exam, browser.client.ip)) {
    return blockAttempt(tx, user, exam, "network", browser);
  }
  const isTaken = exam.seat !== undefined && exam.seat !== browser.deviceHash;
  return isTaken ? blockAttempt(tx, user, exam, "seat", browser) : undefined;
}

/** Seats the browser and ends the user's sessions, so that the session limit finds no conflict. */
export async function seatSigningInBrowser(
  tx: Tx,
  user: UserRow,
  exam: ExamLock,
  browser: SignInBrowser,
  policy: UserPolicy,
): Promise<void> {
  for (const session of await listLiveBrowserSessions(tx, user.id, policy)) {
    const isOwn =
      session.deviceHash === browser.deviceHash || session.secretHash === browser.sessionHash;
    const reason = isOwn ? "signed_in_again" : "exam_locked";
    await endBrowserSessions(tx, isOneOfBrowserSessions([session]), reason);
  }
  await takeSeat(tx, user, exam, browser);
}
