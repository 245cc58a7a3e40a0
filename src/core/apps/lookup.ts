import { eq, inArray, isNotNull } from "drizzle-orm";
import type { GroupLimit } from "@/contract/groups";
import { createBatcher } from "@/platform/batcher";
import { type Core, perNode } from "@/platform/core";
import { secretsEqual, sha256 } from "@/platform/crypto";
import { forChecks } from "@/platform/db/priority";
import { apps } from "@/platform/db/schema/apps";
import { appGroups } from "@/platform/db/schema/groups";

export type AppRules = Pick<
  typeof apps.$inferSelect,
  "id" | "name" | "origins" | "acceptsTokens" | "oidc" | "secretHash" | "pathRules"
> &
  GroupLimit;

const batcherOf = perNode((core) =>
  createBatcher(async (ids: string[]) => {
    const { id, name, origins, acceptsTokens, oidc, secretHash, limitedToGroups, pathRules } = apps;
    const { groupId } = appGroups;
    const rows = await forChecks(core)
      .db.select({
        id,
        name,
        origins,
        acceptsTokens,
        oidc,
        secretHash,
        limitedToGroups,
        pathRules,
        groupId,
      })
      .from(apps)
      .leftJoin(appGroups, eq(appGroups.appId, id))
      .where(inArray(id, [...new Set(ids)]));
    const byId = new Map<string, AppRules>();
    for (const { groupId, ...row } of rows) {
      const app = byId.get(row.id) ?? { ...row, groupIds: [] };
      if (groupId) app.groupIds.push(groupId);
      byId.set(app.id, app);
    }
    return ids.map((wanted) => byId.get(wanted));
  }),
);

/** Reads an app's rules, never from a cache. Lookups that arrive together share one query. */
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

/** The ids of the apps that have this origin, oldest first. */
export async function listAppIdsAt(core: Core, origin: string): Promise<string[]> {
  const { id, origins, createdAt } = apps;
  const found = await core.db.select({ id, origins }).from(apps).orderBy(createdAt, id);
  return found.filter((app) => app.origins.includes(origin)).map((app) => app.id);
}

export async function isRegisteredOrigin(core: Core, origin: string): Promise<boolean> {
  return (await listAppIdsAt(core, origin)).length > 0;
}

export async function hasOidcApps(core: Core): Promise<boolean> {
  return (await core.db.$count(apps, isNotNull(apps.oidc))) > 0;
}
