import { eq, inArray } from "drizzle-orm";
import type { ShownPathRule } from "@/contract/apps";
import type { GroupLabel } from "@/contract/groups";
import type { PathRule } from "@/contract/path-rules";
import { Refusal } from "@/contract/reasons";
import { type Actor, recordEvents } from "@/core/audit/record";
import { BY_NAME } from "@/core/groups/records";
import type { Core } from "@/platform/core";
import { apps } from "@/platform/db/schema/apps";
import { groups } from "@/platform/db/schema/groups";
import type { Tx } from "@/platform/db/transaction";

async function listNamedGroups(core: Core, rules: PathRule[]): Promise<GroupLabel[]> {
  const ids = [...new Set(rules.flatMap(({ groupIds }) => groupIds))];
  if (ids.length === 0) return [];
  return core.db
    .select({ id: groups.id, name: groups.name })
    .from(groups)
    .where(inArray(groups.id, ids))
    .orderBy(...BY_NAME);
}

function toShownRule(rule: PathRule, labels: GroupLabel[]): ShownPathRule {
  return { ...rule, groups: labels.filter(({ id }) => rule.groupIds.includes(id)) };
}

/** Adds to each rule of each app the names of its groups. */
export async function withPathRules<App extends { pathRules: PathRule[] | null }>(
  core: Core,
  found: App[],
): Promise<Array<Omit<App, "pathRules"> & { pathRules: ShownPathRule[] }>> {
  const labels = await listNamedGroups(
    core,
    found.flatMap(({ pathRules }) => pathRules ?? []),
  );
  return found.map((app) => ({
    ...app,
    pathRules: (app.pathRules ?? []).map((rule) => toShownRule(rule, labels)),
  }));
}

function toKey({ path, access, groupIds, background }: PathRule): string {
  return JSON.stringify([path, access, groupIds.toSorted(), background]);
}

/** Makes exactly these the path rules of a locked app. Call it inside `groupsTransaction`. */
export async function replacePathRules(
  tx: Tx,
  actor: Actor,
  app: { id: string; name: string; pathRules: ShownPathRule[] },
  rules: PathRule[],
): Promise<ShownPathRule[]> {
  const labels = await listNamedGroups(tx, rules);
  // A deleted group's id may stay, so that its rule does not stop the others from being edited.
  const earlierIds = app.pathRules.flatMap(({ groupIds }) => groupIds);
  const known = new Set([...labels.map(({ id }) => id), ...earlierIds]);
  if (rules.some(({ groupIds }) => groupIds.some((id) => !known.has(id)))) {
    throw new Refusal("not_found");
  }
  const pathRules = rules.length > 0 ? rules : null;
  await tx.db.update(apps).set({ pathRules }).where(eq(apps.id, app.id));

  const shown = rules.map((rule) => toShownRule(rule, labels));
  const earlierKeys = new Set(app.pathRules.map(toKey));
  const removed = app.pathRules.filter(({ path }) => !rules.some((rule) => rule.path === path));
  for (const [kind, changed] of [
    ["app.path_rule_removed", removed],
    ["app.path_rule_set", shown.filter((rule) => !earlierKeys.has(toKey(rule)))],
  ] as const) {
    await recordEvents(
      tx,
      changed.map((rule) => ({
        kind,
        actor,
        details: {
          appId: app.id,
          name: app.name,
          path: rule.path,
          access: rule.access ?? "inherited",
          groups: rule.groups.map(({ name }) => name).join(" · "),
          background: rule.background,
        },
      })),
    );
  }
  return shown;
}
