import { and, eq, inArray, ne, type SQL, sql } from "drizzle-orm";
import type { MySqlColumn } from "drizzle-orm/mysql-core";
import type { Selection } from "@/contract/admin-users";
import type { AccessEndReason } from "@/contract/reasons";
import { endBrowserSessions } from "@/core/browser-sessions/lifecycle";
import { revokeTokens } from "@/core/device-tokens/lifecycle";
import { browserSessions, pendingSignIns } from "@/platform/db/schema/browser-sessions";
import { deviceTokens } from "@/platform/db/schema/device-tokens";
import { links, users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

export function selected(userId: MySqlColumn, selection: Selection): SQL | undefined {
  return "userIds" in selection ? inArray(userId, selection.userIds) : undefined;
}

/**
 * Ends all that the users' earlier proofs have earned: sessions, tokens, pending sign-ins and
 * sign-ins in flight. A kept session needs a new cookie. Returns how many sessions ended.
 */
export async function revokeAccess(
  tx: Tx,
  selection: Selection,
  reason: AccessEndReason,
  keep: { sessionId?: number; tokens?: boolean } = {},
): Promise<number> {
  // This comes first, because it takes the lock that a sign-in holds while it admits someone.
  await tx.db
    .update(users)
    .set({
      sessionVersion: sql`${users.sessionVersion} + 1`,
      credentialVersion: sql`${users.credentialVersion} + 1`,
    })
    .where(selected(users.id, selection));
  await tx.db.delete(pendingSignIns).where(selected(pendingSignIns.userId, selection));
  // Whoever asked for a new address could otherwise confirm it, and come back by a reset link.
  await tx.db
    .delete(links)
    .where(and(selected(links.userId, selection), eq(links.purpose, "email_change")));
  if (!keep.tokens) await revokeTokens(tx, selected(deviceTokens.userId, selection), reason);
  const notKept = keep.sessionId ? ne(browserSessions.id, keep.sessionId) : undefined;
  return endBrowserSessions(tx, and(selected(browserSessions.userId, selection), notKept), reason);
}
