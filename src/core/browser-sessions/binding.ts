import { eq } from "drizzle-orm";
import type { User } from "@/contract/users";
import { recordEvent } from "@/core/audit/record";
import { browserFamily, type Client, networkOf, toClient } from "@/platform/client";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { forRevocations } from "@/platform/db/priority";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { transaction } from "@/platform/db/transaction";
import { endBrowserSessions } from "./lifecycle";

/** The most clients recorded for a browser session, which bounds a stolen cookie's audit events. */
const MAX_RECORDED_CLIENTS = 100;

function keyOf({ ip, userAgent }: Client): string {
  return sha256(`${networkOf(ip)} ${browserFamily(userAgent)}`).slice(0, 16);
}

export function isSameClient(left: Client, right: Client): boolean {
  const identical = left.ip === right.ip && left.userAgent === right.userAgent;
  return identical || keyOf(left) === keyOf(right);
}

export function recordClientChange(
  core: Core,
  sessionId: number,
  user: User,
  client: Client,
  { end }: { end: boolean },
): Promise<void> {
  const thisSession = eq(browserSessions.id, sessionId);
  return transaction(forRevocations(core), async (tx) => {
    const [session] = await tx.db.select().from(browserSessions).where(thisSession).for("update");
    // A parallel request may have dealt with it.
    if (!session || session.endedAt || (!end && isSameClient(toClient(session), client))) return;

    const earlier = session.earlierClients ?? [keyOf(toClient(session))];
    const isNewClient = !earlier.includes(keyOf(client)) && earlier.length < MAX_RECORDED_CLIENTS;
    if (end) {
      await endBrowserSessions(tx, thisSession, "client_changed");
    } else {
      const earlierClients = isNewClient ? [...earlier, keyOf(client)] : earlier;
      await tx.db
        .update(browserSessions)
        .set({ address: client.ip, userAgent: client.userAgent, earlierClients })
        .where(thisSession);
    }
    if (!end && !isNewClient) return;
    await recordEvent(tx, {
      kind: "session.client_changed",
      actor: { client },
      subject: user,
      details: {
        sessionId,
        previousAddress: session.address,
        previousUserAgent: session.userAgent,
        ended: end,
      },
    });
  });
}
