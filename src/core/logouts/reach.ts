import { and, eq, isNotNull, isNull } from "drizzle-orm";
import type { Reach } from "@/contract/logouts";
import type { Core } from "@/platform/core";
import { appPasses, apps } from "@/platform/db/schema/apps";
import { oidcAuthorizations, oidcTokens } from "@/platform/db/schema/oidc";
import { countBacklogs, listHttpDeliveries, toDestinationId } from "@/platform/delivery/http-queue";
import { readPause } from "@/platform/delivery/pause";
import { toReceiver } from "./queue";

export type AppReach = {
  appId: string;
  reach: Reach;
  /** The app has origins, but people are in it and no proxy has asked about any of them. */
  isProxyMissing: boolean;
  /** Null unless the app has a back-channel logout URL. */
  logouts: {
    waiting: number;
    /** Why the app cannot be reached, or else why the latest logout failed. */
    error: string | null;
  } | null;
};

type App = Pick<typeof apps.$inferSelect, "id" | "origins" | "oidc">;

/** How many of an app's sign-ins are searched for a sign of what it does. */
const SAMPLE_AUTHORIZATIONS = 1000;

async function isSeenRefreshing({ db }: Core, appId: string): Promise<boolean> {
  const sample = db
    .select({ sid: oidcAuthorizations.sid })
    .from(oidcAuthorizations)
    .where(eq(oidcAuthorizations.appId, appId))
    .limit(SAMPLE_AUTHORIZATIONS)
    .as("sample");
  const rows = await db
    .select({ sid: sample.sid })
    .from(sample)
    .innerJoin(oidcTokens, eq(oidcTokens.sid, sample.sid))
    .where(and(eq(oidcTokens.kind, "refresh_token"), isNotNull(oidcTokens.usedAt)))
    .limit(1);
  return rows.length > 0;
}

/** Behind a proxy, a session that signs in to the app also gets a pass for it. */
async function isMissingProxy({ db, config }: Core, { id, origins, oidc }: App): Promise<boolean> {
  if (!oidc || origins.length === 0) return false;
  // On Portero's host name the session's own cookie serves, and there is no pass.
  const { hostname } = new URL(config.appUrl);
  if (origins.some((origin) => new URL(origin).hostname === hostname)) return false;
  const { appId, sessionId, redeemedAt, endedAt } = oidcAuthorizations;
  const signIns = await db
    .select({ passId: appPasses.id })
    .from(oidcAuthorizations)
    .leftJoin(appPasses, and(eq(appPasses.sessionId, sessionId), eq(appPasses.appId, appId)))
    .where(and(eq(appId, id), isNotNull(redeemedAt), isNull(endedAt)))
    .limit(SAMPLE_AUTHORIZATIONS);
  return signIns.length > 0 && signIns.every(({ passId }) => passId === null);
}

async function findReach(core: Core, { id, oidc }: App, hasProxy: boolean): Promise<Reach> {
  // Without OpenID Connect, an app can only ask Portero about each request.
  if (hasProxy || !oidc) return "next_request";
  if (oidc.backchannelLogoutUri) return "logout";
  // Holding a refresh token shows nothing: many apps keep their own session and never use it.
  return (await isSeenRefreshing(core, id)) ? "token_expiry" : "none";
}

async function findLogoutError(core: Core, appId: string, waiting: number): Promise<string | null> {
  const receiver = toReceiver(appId);
  const pause = waiting > 0 && (await readPause(core, toDestinationId(receiver))).pause;
  if (pause) return pause.cause;
  const [latest] = (await listHttpDeliveries(core, receiver, { limit: 1 })).items;
  return latest?.status === "sent" ? null : (latest?.lastError ?? null);
}

/** For each app, how the end of a session gets there. */
export async function listAppReach(core: Core): Promise<AppReach[]> {
  const { id, origins, oidc } = apps;
  const backlogs = await countBacklogs(core);
  const items: AppReach[] = [];
  for (const app of await core.db.select({ id, origins, oidc }).from(apps)) {
    const destination = toDestinationId(toReceiver(app.id));
    const waiting = backlogs.find((each) => each.destinationId === destination)?.waiting ?? 0;
    const isProxyMissing = await isMissingProxy(core, app);
    items.push({
      appId: app.id,
      reach: await findReach(core, app, app.origins.length > 0 && !isProxyMissing),
      isProxyMissing,
      logouts: app.oidc?.backchannelLogoutUri
        ? { waiting, error: await findLogoutError(core, app.id, waiting) }
        : null,
    });
  }
  return items;
}
