import { and, asc, gt, inArray, isNotNull, isNull, type SQL } from "drizzle-orm";
import { isOneOfBrowserSessions } from "@/core/browser-sessions/lifecycle";
import { makeLogoutCheckDue } from "@/core/browser-sessions/logout-checks";
import type { Core } from "@/platform/core";
import { browserSessions, logoutCheckRequests } from "@/platform/db/schema/browser-sessions";
import { oidcAuthorizations } from "@/platform/db/schema/oidc";

const BATCH_ROWS = 1000;

/** A few sessions at a time, to keep locks short. */
async function makeChecksDue(core: Core, which: SQL | undefined): Promise<void> {
  const { id, logoutCheckAt } = browserSessions;
  const now = core.clock.now();
  for (let lastId: number | undefined = 0; lastId !== undefined; ) {
    const sessions: Array<{ id: number }> = await core.db
      .select({ id })
      .from(browserSessions)
      .where(and(which, isNotNull(logoutCheckAt), gt(id, lastId)))
      .orderBy(asc(id))
      .limit(BATCH_ROWS);
    if (sessions.length === 0) return;
    await core.db
      .update(browserSessions)
      .set({ logoutCheckAt: makeLogoutCheckDue(now) })
      .where(isOneOfBrowserSessions(sessions));
    lastId = sessions[BATCH_ROWS - 1]?.id;
  }
}

function hasEnteredOneOf({ db }: Core, appIds: string[]): SQL {
  const { sessionId, appId, endedAt } = oidcAuthorizations;
  const entered = and(inArray(appId, appIds), isNull(endedAt));
  return inArray(
    browserSessions.id,
    db.select({ sessionId }).from(oidcAuthorizations).where(entered),
  );
}

/** Makes the requested checks due. A request is removed last, so a crash loses none. */
export async function applyLogoutCheckRequests(core: Core): Promise<void> {
  for (;;) {
    const requests = await core.db.select().from(logoutCheckRequests).limit(BATCH_ROWS);
    if (requests.length === 0) return;
    const userIds = requests.flatMap(({ userId }) => userId ?? []);
    const appIds = requests.flatMap(({ appId }) => appId ?? []);
    if (requests.some(({ userId, appId }) => !userId && !appId)) {
      await makeChecksDue(core, undefined);
    } else {
      if (userIds.length > 0) await makeChecksDue(core, inArray(browserSessions.userId, userIds));
      if (appIds.length > 0) await makeChecksDue(core, hasEnteredOneOf(core, appIds));
    }
    const ids = requests.map(({ id }) => id);
    await core.db.delete(logoutCheckRequests).where(inArray(logoutCheckRequests.id, ids));
    if (requests.length < BATCH_ROWS) return;
  }
}
