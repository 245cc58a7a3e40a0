// A session that has entered an app by OpenID Connect has a `logoutCheckAt`: the first moment at
// which its access could end by itself. Whatever ends it sooner makes the check due, and
// `core/logouts` does the rest. So finding the logouts to send never reads every session.

import { and, eq, inArray, isNull, type SQL, sql } from "drizzle-orm";
import type { Selection } from "@/contract/admin-users";
import type { OidcSettings } from "@/contract/oidc";
import { insertInBatches } from "@/platform/db/insert-in-batches";
import { browserSessions, logoutCheckRequests } from "@/platform/db/schema/browser-sessions";
import type { Tx } from "@/platform/db/transaction";

const { id, userId, endedAt, logoutCheckAt, minIdleSeconds } = browserSessions;

/**
 * From now on the app's idle setting holds, the session never counts as abandoned, and its end is
 * sent to the app. Returns false if the session has ended.
 */
export async function recordAppEntered(
  tx: Tx,
  sessionId: number,
  settings: OidcSettings | null,
): Promise<boolean> {
  const now = tx.clock.now();
  const [{ affectedRows }] = await tx.db
    .update(browserSessions)
    .set({
      usedByApp: true,
      lastSeenAt: now,
      minIdleSeconds: sql`greatest(${minIdleSeconds}, ${settings?.minIdleSeconds ?? 0})`,
      // Due at once: the check works out the real time, and notices a change that came meanwhile.
      logoutCheckAt: now,
    })
    .where(and(eq(id, sessionId), isNull(endedAt)));
  return affectedRows > 0;
}

/** A value for `logoutCheckAt` that leaves alone a session with no app to tell. */
export function makeLogoutCheckDue(now: Date): SQL {
  return sql`if(${logoutCheckAt} is null, null, ${sql.param(now, logoutCheckAt)})`;
}

/**
 * Has sessions checked once the transaction commits, after a change that may end access to an app or
 * bring a timeout forward. It locks no session, so a long transaction holds up no request.
 */
export async function requestLogoutChecks(
  tx: Tx,
  of: Selection | { appId: string },
): Promise<void> {
  if (!("userIds" in of)) {
    await tx.db.insert(logoutCheckRequests).values({ appId: "appId" in of ? of.appId : null });
    return;
  }
  const signedIn = await tx.db
    .selectDistinct({ userId })
    .from(browserSessions)
    .where(and(inArray(userId, of.userIds), isNull(endedAt)));
  await insertInBatches(tx, logoutCheckRequests, signedIn);
}
