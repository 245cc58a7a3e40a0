import { type GroupLimit, isWithinLimit, NO_GROUPS } from "@/contract/groups";
import type { LogoutReason } from "@/contract/logouts";
import type { OidcSettings } from "@/contract/oidc";
import type { Policy } from "@/contract/policy";
import type { BrowserSessionEndReason } from "@/contract/reasons";
import { type BrowserSessionRow, expiryOf, type Times } from "@/core/browser-sessions/expiry";
import { applyOverrides } from "@/core/policy/overrides";
import type { UserRow } from "@/platform/db/schema/users";

export type Authorization = {
  sid: string;
  userId: string;
  redeemedAt: Date | null;
  app: GroupLimit & { id: string; oidc: OidcSettings | null };
};

/** A session with its authorizations that have not ended. `user` is missing once they are deleted. */
export type CheckedSession = Times &
  Pick<BrowserSessionRow, "id" | "endedAt" | "endReason"> & {
    user: Pick<UserRow, "active" | "endsAt" | "groups" | "groupPolicy"> | undefined;
    authorizations: Authorization[];
  };

export type Verdict = Pick<BrowserSessionRow, "id" | "minIdleSeconds" | "logoutCheckAt"> & {
  /** Given when the session is over, and that has not been stored yet. */
  endReason?: BrowserSessionEndReason;
  ending: Array<Authorization & { reason: LogoutReason }>;
};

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

  const userPolicy = applyOverrides(policy, user.groupPolicy);
  const isAllowed = ({ app }: Authorization): boolean =>
    isWithinLimit(app, user.groups ?? NO_GROUPS);
  const staying = authorizations.filter(isAllowed);
  const minIdleSeconds = staying
    .filter(({ redeemedAt }) => redeemedAt)
    .reduce((longest, { app }) => Math.max(longest, app.oidc?.minIdleSeconds ?? 0), 0);
  const expiry = expiryOf({ ...session, minIdleSeconds }, userPolicy);
  // The stored setting counts too, so that a longer one brings back no session that has timed out.
  const passed = [expiryOf(session, userPolicy), expiry].find(({ at }) => at <= now);
  if (passed) return endAll(passed.reason);

  const nextEnd = user.endsAt && user.endsAt < expiry.at ? user.endsAt : expiry.at;
  return {
    id,
    minIdleSeconds,
    logoutCheckAt: staying.length > 0 ? nextEnd : null,
    ending: authorizations
      .filter((authorization) => !isAllowed(authorization))
      .map((authorization) => ({ ...authorization, reason: "app_not_allowed" })),
  };
}
