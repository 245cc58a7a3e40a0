import { randomUUID } from "node:crypto";
import { and, eq, gt, inArray, isNotNull, isNull, or } from "drizzle-orm";
import { LOGOUT_EVENT } from "@/contract/logouts";
import type { OidcSettings } from "@/contract/oidc";
import { signJwt } from "@/core/oidc/jwt";
import { createBatcher } from "@/platform/batcher";
import { addMs, MINUTE_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { apps } from "@/platform/db/schema/apps";
import { oidcAuthorizations } from "@/platform/db/schema/oidc";
import { deliverOverHttp, type HttpChannel } from "@/platform/delivery/http-delivery";
import { LOGOUT_KIND, readLogout } from "./queue";

// OpenID Connect Back-Channel Logout 1.0, sections 2.4 and 2.5.
const LOGOUT_TOKEN = { type: "logout+jwt", lifetimeSeconds: 120 };

const settingsReaderOf = perNode((core) =>
  createBatcher(async (ids: string[]): Promise<Array<OidcSettings | null | undefined>> => {
    const rows = await core.db
      .select({ id: apps.id, oidc: apps.oidc })
      .from(apps)
      .where(inArray(apps.id, [...new Set(ids)]));
    return ids.map((id) => rows.find((row) => row.id === id)?.oidc);
  }),
);

async function isSignedInToApp(core: Core, userId: string, appId: string): Promise<boolean> {
  const { sid, createdAt, redeemedAt, endedAt } = oidcAuthorizations;
  const isOrMayBeRedeemed = or(
    isNotNull(redeemedAt),
    gt(createdAt, addMs(core.clock.now(), -MINUTE_MS)),
  );
  const rows = await core.db
    .select({ sid })
    .from(oidcAuthorizations, { forceIndex: "oidc_authorizations_user" })
    .where(
      and(
        eq(oidcAuthorizations.userId, userId),
        eq(oidcAuthorizations.appId, appId),
        isNull(endedAt),
        isOrMayBeRedeemed,
      ),
    )
    .limit(1);
  return rows.length > 0;
}

const LOGOUTS: HttpChannel = {
  kind: LOGOUT_KIND,
  async toRequest(core, appId, delivery) {
    const settings = await settingsReaderOf(core)(appId);
    if (!settings?.backchannelLogoutUri) return undefined;
    const { sid, userId } = readLogout(delivery);
    // Some apps end all of a user's sessions for a `sub`, so it is never sent while there is another.
    const hasSub = settings.logoutIncludesSub && !(await isSignedInToApp(core, userId, appId));
    const claims = {
      aud: appId,
      sid,
      sub: hasSub ? userId : undefined,
      jti: randomUUID(),
      events: { [LOGOUT_EVENT]: {} },
    };
    const token = await signJwt(core, claims, LOGOUT_TOKEN);
    return {
      url: settings.backchannelLogoutUri,
      headers: { "content-type": "application/x-www-form-urlencoded" },
      body: new URLSearchParams({ logout_token: token }).toString(),
    };
  },
};

export function sendLogouts(core: Core, stop?: AbortSignal): Promise<void> {
  return deliverOverHttp(core, LOGOUTS, stop);
}
