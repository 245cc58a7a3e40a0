import { type ExamLock, examAllowsApp, findRunningExam } from "@/contract/exam-locks";
import { type GroupLimit, isWithinLimit, NO_GROUPS } from "@/contract/groups";
import type { LogoutReason } from "@/contract/logouts";
import type { OidcSettings } from "@/contract/oidc";
import type { Policy } from "@/contract/policy";
import type { BrowserSessionEndReason } from "@/contract/reasons";
import { examAllowsIp, seatKeyOf } from "@/core/browser-sessions/exam-seats";
import { type BrowserSessionRow, expiryOf, type Times } from "@/core/browser-sessions/expiry";
import { applyOverrides, type PolicyHolder } from "@/core/policy/overrides";
import type { UserRow } from "@/platform/db/schema/users";

export type Authorization = {
  sid: string;
  userId: string;
  redeemedAt: Date | null;
  app: GroupLimit & { id: string; oidc: OidcSettings | null };
};

/** A session with its authorizations that have not ended. `user` is missing once they are deleted. */
export type CheckedSession = Times &
  Pick<BrowserSessionRow, "id" | "endedAt" | "endReason" | "address" | "deviceHash"> & {
    user: (Pick<UserRow, "active" | "endsAt" | "groups"> & PolicyHolder) | undefined;
    /** Another session of the user has entered an app too. It is known only for users with exams. */
    hasRival: boolean;
    authorizations: Authorization[];
  };

export type Verdict = Pick<BrowserSessionRow, "id" | "minIdleSeconds" | "logoutCheckAt"> & {
  /** Given when the session is over, and that has not been stored yet. */
  endReason?: BrowserSessionEndReason;
  ending: Array<Authorization & { reason: LogoutReason }>;
};

/**
 * Why an exam ends a sign-in to an app. A browser that is in such an app need not come by Portero, so
 * one without the seat may stay only if it was last seen in the room, and is the user's only one.
 */
function findExamReason(
  { address, hasRival }: CheckedSession,
  exam: ExamLock,
  appId: string,
): LogoutReason | undefined {
  if (!examAllowsApp(exam, appId)) return "exam_app";
  if (exam.seat) return undefined;
  if (!examAllowsIp(exam, address)) return "exam_network";
  return hasRival ? "exam_locked" : undefined;
}

/** Decides which of a session's authorizations end now, and when to look at the others again. */
export function judgeSession(session: CheckedSession, policy: Policy, now: Date): Verdict {
  const { id, user, authorizations } = session;
  const endAll = (reason: BrowserSessionEndReason): Verdict => ({
    id,
    minIdleSeconds: session.minIdleSeconds,
    logoutCheckAt: null,
    endReason: session.endedAt ? undefined : reason,
    ending: authorizations.map((authorization) => ({ ...authorization, reason })),
  });
  if (session.endedAt) return endAll(session.endReason ?? "unknown");
  if (!user?.active) return endAll(user ? "user_disabled" : "user_deleted");
  if (user.endsAt && user.endsAt <= now) return endAll("user_expired");

  const userPolicy = applyOverrides(policy, user);
  const exam = findRunningExam(userPolicy.exams, now);
  if (exam?.seat && exam.seat !== seatKeyOf(session)) return endAll("exam_locked");
  const ending = authorizations.flatMap((authorization): Verdict["ending"] => {
    const { app } = authorization;
    const reason = isWithinLimit(app, user.groups ?? NO_GROUPS)
      ? exam && findExamReason(session, exam, app.id)
      : "app_not_allowed";
    return reason ? [{ ...authorization, reason }] : [];
  });
  const staying = authorizations.filter(({ sid }) => !ending.some((ended) => ended.sid === sid));
  const minIdleSeconds = staying
    .filter(({ redeemedAt }) => redeemedAt)
    .reduce((longest, { app }) => Math.max(longest, app.oidc?.minIdleSeconds ?? 0), 0);
  const expiry = expiryOf({ ...session, minIdleSeconds }, userPolicy);
  // The stored setting counts too, so that a longer one brings back no session that has timed out.
  const passed = [expiryOf(session, userPolicy), expiry].find(({ at }) => at <= now);
  if (passed) return endAll(passed.reason);

  const nextExam = userPolicy.exams?.find(({ from }) => from > now.getTime());
  const nextEnd = Math.min(
    expiry.at.getTime(),
    user.endsAt?.getTime() ?? Number.POSITIVE_INFINITY,
    nextExam?.from ?? Number.POSITIVE_INFINITY,
  );
  return {
    id,
    minIdleSeconds,
    logoutCheckAt: staying.length > 0 ? new Date(nextEnd) : null,
    ending,
  };
}
