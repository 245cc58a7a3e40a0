import { inArray } from "drizzle-orm";
import { createBatcher } from "@/platform/batcher";
import { type Core, perNode } from "@/platform/core";
import { secretsEqual, sha256 } from "@/platform/crypto";
import { guardedApps } from "@/platform/db/schema/guarded-apps";

export type AppRules = Pick<
  typeof guardedApps.$inferSelect,
  "id" | "origins" | "acceptsTokens" | "secretHash"
>;

const batcherOf = perNode((core) =>
  createBatcher(async (ids: string[]) => {
    const { id, origins, acceptsTokens, secretHash } = guardedApps;
    const rows = await core.db
      .select({ id, origins, acceptsTokens, secretHash })
      .from(guardedApps)
      .where(inArray(id, [...new Set(ids)]));
    const byId = new Map(rows.map((app) => [app.id, app]));
    return ids.map((wanted) => byId.get(wanted));
  }),
);

/** Asks the database every time. Lookups that arrive together share one query. */
export function findApp(core: Core, id: string): Promise<AppRules | undefined> {
  return batcherOf(core)(id);
}

export async function authenticateApp(
  core: Core,
  id: string,
  secret: string,
): Promise<AppRules | undefined> {
  const app = await findApp(core, id);
  return app && secretsEqual(app.secretHash, sha256(secret)) ? app : undefined;
}

export async function isRegisteredOrigin(core: Core, origin: string): Promise<boolean> {
  const apps = await core.db.select({ origins: guardedApps.origins }).from(guardedApps);
  return apps.some(({ origins }) => origins.includes(origin));
}
