import { eq, inArray, or } from "drizzle-orm";
import type { GroupLabel } from "@/contract/groups";
import { findPresetUrl } from "@/contract/oidc-presets";
import { Refusal } from "@/contract/reasons";
import { type Actor, recordEvents } from "@/core/audit/record";
import { BY_NAME } from "@/core/groups/records";
import type { Core } from "@/platform/core";
import { apps } from "@/platform/db/schema/apps";
import { appGroups, groupMembers, groups } from "@/platform/db/schema/groups";
import type { Tx } from "@/platform/db/transaction";

type AppGroups = { groups: GroupLabel[]; groupIds: string[] };
export type OpenableApp = { id: string; name: string; url: string | null };

function toAppGroups(labels: GroupLabel[]): AppGroups {
  return { groups: labels, groupIds: labels.map(({ id }) => id) };
}

/** Adds to each app the groups that it is limited to. */
export async function withGroups<App extends { id: string }>(
  core: Core,
  found: App[],
): Promise<Array<App & AppGroups>> {
  const appIds = found.map(({ id }) => id);
  const rows = await core.db
    .select({ appId: appGroups.appId, group: { id: groups.id, name: groups.name } })
    .from(appGroups)
    .innerJoin(groups, eq(groups.id, appGroups.groupId))
    .where(inArray(appGroups.appId, appIds))
    .orderBy(...BY_NAME);
  return found.map((app) => ({
    ...app,
    ...toAppGroups(rows.filter(({ appId }) => appId === app.id).map(({ group }) => group)),
  }));
}

/** Makes exactly these the groups of a locked app. Call it inside `groupsTransaction`. */
export async function replaceAppGroups(
  tx: Tx,
  actor: Actor,
  app: { id: string; name: string; groups: GroupLabel[] },
  groupIds: string[],
): Promise<AppGroups> {
  const wanted = await tx.db
    .select({ id: groups.id, name: groups.name })
    .from(groups)
    .where(inArray(groups.id, groupIds))
    .orderBy(...BY_NAME);
  if (wanted.length < new Set(groupIds).size) throw new Refusal("not_found");

  await tx.db.delete(appGroups).where(eq(appGroups.appId, app.id));
  if (wanted.length > 0) {
    await tx.db.insert(appGroups).values(wanted.map(({ id }) => ({ appId: app.id, groupId: id })));
  }
  for (const [kind, these, butNot] of [
    ["app.group_added", wanted, app.groups],
    ["app.group_removed", app.groups, wanted],
  ] as const) {
    const changed = these.filter((group) => !butNot.some(({ id }) => id === group.id));
    await recordEvents(
      tx,
      changed.map(({ id, name }) => ({
        kind,
        actor,
        details: { appId: app.id, name: app.name, groupId: id, group: name },
      })),
    );
  }
  return toAppGroups(wanted);
}

/** The apps that the user may open, in order of name. */
export async function listOpenableApps(core: Core, userId: string): Promise<OpenableApp[]> {
  const ofOwnGroups = core.db
    .select({ id: appGroups.appId })
    .from(groupMembers)
    .innerJoin(appGroups, eq(appGroups.groupId, groupMembers.groupId))
    .where(eq(groupMembers.userId, userId));
  const rows = await core.db
    .select({ id: apps.id, name: apps.name, origins: apps.origins, oidc: apps.oidc })
    .from(apps)
    .where(or(eq(apps.limitedToGroups, false), inArray(apps.id, ofOwnGroups)))
    .orderBy(apps.name, apps.id);
  return rows.map(({ id, name, origins, oidc }) => ({
    id,
    name,
    url: findPresetUrl(oidc) ?? origins[0] ?? null,
  }));
}
