import { randomUUID } from "node:crypto";
import { eq, getTableColumns } from "drizzle-orm";
import type { GuardedApp, NewApp } from "@/contract/apps";
import type { Page, PageRequest } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import { type Actor, recordEvent } from "@/core/audit/record";
import { requestLogoutChecks } from "@/core/browser-sessions/logout-checks";
import { groupsTransaction } from "@/core/groups/records";
import type { Core } from "@/platform/core";
import { randomSecret, sha256 } from "@/platform/crypto";
import { newestFirst, timeCursor, toPage } from "@/platform/db/paging";
import { forRevocations } from "@/platform/db/priority";
import { apps } from "@/platform/db/schema/apps";
import { type Tx, transaction } from "@/platform/db/transaction";
import { replaceAppGroups, withGroups } from "./groups";
import { describeOidcSettings, revokeOutdatedOidcTokens } from "./oidc-settings";
import { removePassesOutside } from "./passes";
import { replacePathRules, withPathRules } from "./path-rules";

const SECRET_PREFIX = "portero_secret_";
const { secretHash: _hidden, ...SHOWN_COLUMNS } = getTableColumns(apps);

type AppWithSecret = { app: GuardedApp; secret: string };

function newSecret(): string {
  return SECRET_PREFIX + randomSecret();
}

async function lockApp(tx: Tx, id: string): Promise<GuardedApp> {
  const thisApp = eq(apps.id, id);
  const rows = await tx.db.select(SHOWN_COLUMNS).from(apps).where(thisApp).for("update");
  const [app] = await withPathRules(tx, await withGroups(tx, rows));
  if (!app) throw new Refusal("not_found");
  return app;
}

export async function listApps(
  core: Core,
  { cursor, limit }: PageRequest,
): Promise<Page<GuardedApp>> {
  const { where, order } = newestFirst(apps.createdAt, apps.id, cursor);
  const rows = await core.db
    .select(SHOWN_COLUMNS)
    .from(apps)
    .where(where)
    .orderBy(...order)
    .limit(limit + 1);
  const found = await withPathRules(core, await withGroups(core, rows));
  return toPage(found, limit, (app) => timeCursor(app.createdAt, app.id));
}

export function registerApp(
  core: Core,
  actor: Actor,
  { groupIds = [], pathRules: rules = [], oidc = null, ...details }: NewApp,
): Promise<AppWithSecret> {
  return groupsTransaction(core, async (tx) => {
    const secret = newSecret();
    const now = tx.clock.now();
    const limitedToGroups = groupIds.length > 0;
    const app = {
      id: randomUUID(),
      ...details,
      oidc,
      limitedToGroups,
      createdAt: now,
      secretCreatedAt: now,
    };
    await tx.db.insert(apps).values({ ...app, secretHash: sha256(secret) });
    const { id: appId, name, origins, acceptsTokens } = app;
    await recordEvent(tx, {
      kind: "app.registered",
      actor,
      details: {
        appId,
        name,
        origins: origins.join(" "),
        acceptsTokens,
        oidc: describeOidcSettings(oidc) ?? undefined,
      },
    });
    const groups = await replaceAppGroups(tx, actor, { ...app, groups: [] }, groupIds);
    const pathRules = await replacePathRules(tx, actor, { ...app, pathRules: [] }, rules);
    return { app: { ...app, ...groups, pathRules }, secret };
  });
}

export function updateApp(
  core: Core,
  actor: Actor,
  id: string,
  changes: Partial<NewApp>,
): Promise<GuardedApp> {
  return groupsTransaction(core, async (tx) => {
    const before = await lockApp(tx, id);
    const {
      name = before.name,
      origins = before.origins,
      acceptsTokens = before.acceptsTokens,
      oidc = before.oidc,
      groupIds,
    } = changes;
    const limitedToGroups = groupIds ? groupIds.length > 0 : before.limitedToGroups;
    const groups = groupIds && (await replaceAppGroups(tx, actor, { ...before, name }, groupIds));
    const pathRules = changes.pathRules
      ? await replacePathRules(tx, actor, { ...before, name }, changes.pathRules)
      : before.pathRules;
    const [previousOrigins, listed] = [before.origins.join(" "), origins.join(" ")];
    const [previousOidc, described] = [before.oidc, oidc].map(describeOidcSettings);
    const changed = {
      ...(name !== before.name && { previousName: before.name }),
      ...(listed !== previousOrigins && { origins: listed, previousOrigins }),
      ...(acceptsTokens !== before.acceptsTokens && { acceptsTokens }),
      ...(limitedToGroups !== before.limitedToGroups && { limitedToGroups }),
      ...(described !== previousOidc && { oidc: described, previousOidc }),
    };
    if (groups || described !== previousOidc) await requestLogoutChecks(tx, { appId: id });
    if (Object.keys(changed).length === 0) return { ...before, ...groups, pathRules };

    const values = { name, origins, acceptsTokens, limitedToGroups, oidc };
    await tx.db.update(apps).set(values).where(eq(apps.id, id));
    await removePassesOutside(tx, id, origins);
    await revokeOutdatedOidcTokens(tx, id, before.oidc, oidc);
    await recordEvent(tx, { kind: "app.updated", actor, details: { appId: id, name, ...changed } });
    return { ...before, ...values, ...groups, pathRules };
  });
}

/** Gives the app a new secret. The earlier one stops working at once. */
export function renewAppSecret(core: Core, actor: Actor, id: string): Promise<AppWithSecret> {
  return transaction(forRevocations(core), async (tx) => {
    const app = await lockApp(tx, id);
    const secret = newSecret();
    const secretCreatedAt = tx.clock.now();
    await tx.db
      .update(apps)
      .set({ secretHash: sha256(secret), secretCreatedAt })
      .where(eq(apps.id, id));
    const details = { appId: id, name: app.name };
    await recordEvent(tx, { kind: "app.secret_renewed", actor, details });
    return { app: { ...app, secretCreatedAt }, secret };
  });
}

/** Deletes the app and, by their foreign key, its passes and authorizations. */
export function deleteApp(core: Core, actor: Actor, id: string): Promise<void> {
  return transaction(forRevocations(core), async (tx) => {
    const { name, oidc } = await lockApp(tx, id);
    // Its sessions lose its idle setting. Which those are is not known once it is gone.
    if (oidc) await requestLogoutChecks(tx, { everyone: true });
    await tx.db.delete(apps).where(eq(apps.id, id));
    await recordEvent(tx, { kind: "app.deleted", actor, details: { appId: id, name } });
  });
}
