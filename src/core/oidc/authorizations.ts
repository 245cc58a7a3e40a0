import { and, eq, isNull, type SQL } from "drizzle-orm";
import type { OidcSettings } from "@/contract/oidc";
import { recordEvent } from "@/core/audit/record";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import { recordAppEntered } from "@/core/browser-sessions/logout-checks";
import type { Client } from "@/platform/client";
import type { Core } from "@/platform/core";
import { allOf } from "@/platform/db/conditions";
import { forRevocations } from "@/platform/db/priority";
import { oidcAuthorizations } from "@/platform/db/schema/oidc";
import { type Tx, transaction } from "@/platform/db/transaction";

// An authorization is one sign-in of a browser session to an app. It starts with a code, and every
// token that follows from that code belongs to it.

export type Authorization = {
  sid: string;
  app: { id: string; name: string; oidc: OidcSettings | null };
  session: LiveBrowserSession;
};

/** Matches the authorizations whose tokens may still be used. */
export const isInForce: SQL = allOf(
  isNull(oidcAuthorizations.revokedAt),
  isNull(oidcAuthorizations.endedAt),
);

/** Stores an authorization. A session's first one for each app is audited. */
export async function startAuthorization(
  tx: Tx,
  { sid, app, session }: Authorization,
  client: Client,
): Promise<void> {
  const { appId, sessionId } = oidcAuthorizations;
  const { user } = session;
  const [earlier] = await tx.db
    .select({ appId })
    .from(oidcAuthorizations)
    .where(and(eq(sessionId, session.id), eq(appId, app.id)))
    .limit(1);
  await tx.db.insert(oidcAuthorizations).values({
    sid,
    appId: app.id,
    sessionId: session.id,
    userId: user.id,
    createdAt: tx.clock.now(),
  });
  if (earlier) return;
  const details = { appId: app.id, name: app.name };
  await recordEvent(tx, { kind: "app.entered", actor: { user, client }, subject: user, details });
}

/**
 * Records that the app is about to learn the `sid`, and returns false if it is too late for that.
 * It writes the session's row, so the end of the session comes wholly before it or after it.
 */
export async function markRedeemed(tx: Tx, { sid, app, session }: Authorization): Promise<boolean> {
  if (!(await recordAppEntered(tx, session.id, app.oidc))) return false;
  const [marked] = await tx.db
    .update(oidcAuthorizations)
    .set({ redeemedAt: tx.clock.now() })
    .where(and(eq(oidcAuthorizations.sid, sid), isInForce));
  return marked.affectedRows > 0;
}

/** Withdraws every token of an authorization. `reused` names the one that came a second time. */
export function revokeAuthorization(
  core: Core,
  { sid, app, session }: Authorization,
  reused?: { token: "code" | "refresh_token"; client: Client },
): Promise<void> {
  return transaction(forRevocations(core), async (tx) => {
    const [{ affectedRows }] = await tx.db
      .update(oidcAuthorizations)
      .set({ revokedAt: tx.clock.now() })
      .where(and(eq(oidcAuthorizations.sid, sid), isInForce));
    if (affectedRows === 0 || !reused) return;
    await recordEvent(tx, {
      kind: "app.token_reused",
      actor: { client: reused.client },
      subject: session.user,
      details: { appId: app.id, name: app.name, token: reused.token },
    });
  });
}
