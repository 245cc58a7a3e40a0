import { and, eq, inArray, type SQL } from "drizzle-orm";
import type { BrowserSessionEndReason } from "@/contract/reasons";
import { allOf } from "@/platform/db/conditions";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { links } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

const VOLUNTARY: BrowserSessionEndReason[] = ["logout", "signed_in_again"];
const TIMEOUTS: BrowserSessionEndReason[] = ["idle_timeout", "absolute_timeout"];

/**
 * Deletes the email-change links of sessions that ended against their holder's will, who could
 * otherwise confirm the new email address and come back by a reset link. A timeout says nothing
 * about the user's other sessions, so it takes only the link that its own session asked for.
 */
export async function cancelEmailChanges(
  tx: Tx,
  ended: SQL,
  reason: BrowserSessionEndReason,
): Promise<void> {
  if (VOLUNTARY.includes(reason)) return;
  const askedByIt = TIMEOUTS.includes(reason) ? eq(links.sessionId, browserSessions.id) : undefined;
  // A delete with a subquery would scan all links, and wait for those of a running import.
  const found = await tx.db
    .selectDistinct({ hash: links.secretHash })
    .from(browserSessions)
    .innerJoin(links, and(eq(links.userId, browserSessions.userId), askedByIt))
    .where(allOf(ended, eq(links.purpose, "email_change")));
  const hashes = found.map(({ hash }) => hash);
  if (hashes.length > 0) await tx.db.delete(links).where(inArray(links.secretHash, hashes));
}
