import { and, desc, inArray, isNotNull, isNull, lte } from "drizzle-orm";
import { withGroups } from "@/core/apps/groups";
import type { Core } from "@/platform/core";
import { apps } from "@/platform/db/schema/apps";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { oidcAuthorizations } from "@/platform/db/schema/oidc";
import { users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import type { Authorization, CheckedSession } from "./judge";

const { id, logoutCheckAt } = browserSessions;

/** The latest first, so that a new end does not wait behind the checks after a change of policy. */
export async function listDueSessionIds(core: Core, limit: number): Promise<number[]> {
  const rows = await core.db
    .select({ id })
    .from(browserSessions, { forceIndex: "browser_sessions_logout_check" })
    .where(lte(logoutCheckAt, core.clock.now()))
    .orderBy(desc(logoutCheckAt))
    .limit(limit);
  return rows.map((row) => row.id);
}

async function readAuthorizations(
  tx: Tx,
  sessionIds: number[],
): Promise<Array<Authorization & { sessionId: number }>> {
  const { sid, sessionId, userId, appId, redeemedAt, endedAt } = oidcAuthorizations;
  // Locked, so that a code is either traded before this and gets its logout, or never.
  const rows = await tx.db
    .select({ sid, sessionId, userId, appId, redeemedAt })
    .from(oidcAuthorizations, { forceIndex: "oidc_authorizations_session" })
    .where(and(inArray(sessionId, sessionIds), isNull(endedAt)))
    .for("update");
  const found = await tx.db
    .select({ id: apps.id, oidc: apps.oidc, limitedToGroups: apps.limitedToGroups })
    .from(apps)
    .where(inArray(apps.id, [...new Set(rows.map((row) => row.appId))]));
  const appsById = new Map((await withGroups(tx, found)).map((app) => [app.id, app]));
  return rows.flatMap((row) => {
    const app = appsById.get(row.appId);
    return app ? { ...row, app } : [];
  });
}

/** The users' sessions that have entered an app, and have not ended. */
async function listSessionsInApps(
  tx: Tx,
  userIds: string[],
): Promise<Array<{ id: number; userId: string }>> {
  if (userIds.length === 0) return [];
  const { userId, endedAt } = browserSessions;
  return tx.db
    .select({ id, userId })
    .from(browserSessions)
    .where(and(inArray(userId, userIds), isNull(endedAt), isNotNull(logoutCheckAt)));
}

/** Locks and reads those of the sessions that are still due, and that nobody else has locked. */
export async function lockDueSessions(tx: Tx, ids: number[]): Promise<CheckedSession[]> {
  const { userId, createdAt, lastActiveAt, minIdleSeconds, endedAt, endReason } = browserSessions;
  const { address, deviceHash } = browserSessions;
  const sessions = await tx.db
    .select({
      id,
      userId,
      createdAt,
      lastActiveAt,
      minIdleSeconds,
      endedAt,
      endReason,
      address,
      deviceHash,
    })
    .from(browserSessions, { forceIndex: "PRIMARY" })
    .where(and(inArray(id, ids), lte(logoutCheckAt, tx.clock.now())))
    .for("update", { skipLocked: true });
  if (sessions.length === 0) return [];

  const { active, endsAt, role, groups, groupPolicy, exams } = users;
  const userIds = sessions.map((session) => session.userId);
  const owners = await tx.db
    .select({ id: users.id, active, endsAt, role, groups, groupPolicy, exams })
    .from(users)
    .where(inArray(users.id, userIds));
  const authorizations = await readAuthorizations(
    tx,
    sessions.map((session) => session.id),
  );
  const inApps = await listSessionsInApps(
    tx,
    owners.flatMap((owner) => (owner.exams ? owner.id : [])),
  );
  return sessions.map((session) => ({
    ...session,
    hasRival: inApps.some((other) => other.userId === session.userId && other.id !== session.id),
    user: owners.find((owner) => owner.id === session.userId),
    authorizations: authorizations.filter(({ sessionId }) => sessionId === session.id),
  }));
}
