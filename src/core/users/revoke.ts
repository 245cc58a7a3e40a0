import { eq, ne, sql } from "drizzle-orm";
import type { Selection } from "@/contract/admin-users";
import type { AccessEndReason } from "@/contract/reasons";
import { endBrowserSessions } from "@/core/browser-sessions/lifecycle";
import { revokeTokens } from "@/core/device-tokens/lifecycle";
import { allOf, isSelected } from "@/platform/db/conditions";
import { browserSessions, pendingSignIns } from "@/platform/db/schema/browser-sessions";
import { deviceTokens } from "@/platform/db/schema/device-tokens";
import { links, users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

/** After these the password is as good as before, so a sign-in that is checking it goes on. */
const KEEPS_PASSWORD: AccessEndReason[] = [
  "ended_by_admin",
  "password_change_required",
  "factors_cleared",
];

/**
 * Signs the selected users out everywhere: ends their browser sessions, device tokens and pending
 * sign-ins. Returns how many browser sessions ended.
 * The session that `keepSessionId` names needs a new cookie afterwards.
 */
export async function revokeAccess(
  tx: Tx,
  selection: Selection,
  reason: AccessEndReason,
  { keepSessionId, keepTokens }: { keepSessionId?: number; keepTokens?: boolean } = {},
): Promise<number> {
  // This comes first, because it takes the lock that a sign-in holds until it completes.
  await tx.db
    .update(users)
    .set({
      sessionVersion: sql`${users.sessionVersion} + 1`,
      credentialVersion: KEEPS_PASSWORD.includes(reason)
        ? undefined
        : sql`${users.credentialVersion} + 1`,
    })
    .where(isSelected(users.id, selection));
  await tx.db.delete(pendingSignIns).where(isSelected(pendingSignIns.userId, selection));
  // Ending a session cancels a change of email. This covers one whose session had signed out.
  await tx.db
    .delete(links)
    .where(allOf(isSelected(links.userId, selection), eq(links.purpose, "email_change")));
  if (!keepTokens) await revokeTokens(tx, isSelected(deviceTokens.userId, selection), reason);
  const notKept = keepSessionId ? ne(browserSessions.id, keepSessionId) : undefined;
  return endBrowserSessions(
    tx,
    allOf(isSelected(browserSessions.userId, selection), notKept),
    reason,
  );
}
