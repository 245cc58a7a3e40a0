import { and, eq, inArray, isNotNull, isNull } from "drizzle-orm";
import type { Core } from "@/platform/core";
import { appPasses, apps } from "@/platform/db/schema/apps";
import { oidcAuthorizations } from "@/platform/db/schema/oidc";

export type EnteredApp = { id: string; name: string };

/** The apps that each session has entered, by forward-auth or OpenID Connect, in order of name. */
export async function listEnteredApps(
  { db }: Core,
  sessions: Array<{ id: number }>,
): Promise<Map<number, EnteredApp[]>> {
  const ids = sessions.map(({ id }) => id);
  const entries = db
    .select({ sessionId: appPasses.sessionId, appId: appPasses.appId })
    .from(appPasses)
    .where(and(inArray(appPasses.sessionId, ids), isNotNull(appPasses.cookieHash)))
    .union(
      db
        .select({ sessionId: oidcAuthorizations.sessionId, appId: oidcAuthorizations.appId })
        .from(oidcAuthorizations)
        .where(
          and(
            inArray(oidcAuthorizations.sessionId, ids),
            isNotNull(oidcAuthorizations.redeemedAt),
            isNull(oidcAuthorizations.endedAt),
          ),
        ),
    )
    .as("entries");
  const rows = await db
    .select({ sessionId: entries.sessionId, id: apps.id, name: apps.name })
    .from(entries)
    .innerJoin(apps, eq(apps.id, entries.appId))
    .orderBy(apps.name, apps.id);
  const bySession = new Map<number, EnteredApp[]>(ids.map((id) => [id, []]));
  for (const { sessionId, ...app } of rows) bySession.get(sessionId)?.push(app);
  return bySession;
}
