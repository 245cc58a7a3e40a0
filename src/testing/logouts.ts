import { randomUUID } from "node:crypto";
import { desc, eq } from "drizzle-orm";
import { decodeJwt } from "jose";
import { type OidcSettings, oidcSettingsSchema } from "@/contract/oidc";
import { registerApp } from "@/core/apps/registry";
import { recordAppEntered } from "@/core/browser-sessions/logout-checks";
import type { Core } from "@/platform/core";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { oidcAuthorizations } from "@/platform/db/schema/oidc";
import { transaction } from "@/platform/db/transaction";
import { openReceiver, type ReceivedCall } from "./receiver";

type Options = Partial<OidcSettings> & { name?: string; groupIds?: string[]; origins?: string[] };
export type LogoutApp = Awaited<ReturnType<typeof openLogoutApp>>;

export const logoutTokenOf = ({ body }: ReceivedCall) =>
  new URLSearchParams(body).get("logout_token") ?? "";

/** A registered app whose back-channel logout URL is a server on loopback. */
export async function openLogoutApp(
  core: Core,
  { name = "Moodle", groupIds, origins = [], ...settings }: Options = {},
) {
  const server = await openReceiver();
  const oidc = oidcSettingsSchema.parse({
    redirectUris: [`http://127.0.0.1:${server.port}/callback`],
    backchannelLogoutUri: server.url,
    ...settings,
  });
  const details = { name, origins, acceptsTokens: false, groupIds, oidc };
  const { id } = (await registerApp(core, {}, details)).app;
  const claims = () => server.calls.map((call) => decodeJwt(logoutTokenOf(call)));

  /** Stores a sign-in of the user's newest session as the provider does, and returns its `sid`. */
  function enter({ id: userId }: { id: string }, { redeemed = true } = {}) {
    return transaction(core, async (tx) => {
      const [session] = await tx.db
        .select({ id: browserSessions.id })
        .from(browserSessions)
        .where(eq(browserSessions.userId, userId))
        .orderBy(desc(browserSessions.id))
        .limit(1);
      const [sid, sessionId, createdAt] = [randomUUID(), session!.id, tx.clock.now()];
      const redeemedAt = redeemed ? createdAt : null;
      if (redeemed) await recordAppEntered(tx, sessionId, oidc);
      await tx.db
        .insert(oidcAuthorizations)
        .values({ sid, appId: id, sessionId, userId, createdAt, redeemedAt });
      return sid as string;
    });
  }
  return Object.assign(server, {
    id,
    oidc,
    enter,
    claims,
    sids: () => claims().map(({ sid }) => sid),
  });
}
