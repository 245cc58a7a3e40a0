import { and, eq, inArray, isNotNull, lte, ne, notInArray, sql } from "drizzle-orm";
import { type BrowserSessionCheck, checkBrowserSessionById } from "@/core/browser-sessions/check";
import type { CookieRow } from "@/core/browser-sessions/generation-store";
import { createBatcher } from "@/platform/batcher";
import type { Client } from "@/platform/client";
import { addMs, MINUTE_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { randomSecret, secretsEqual, sha256 } from "@/platform/crypto";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { compileLookup, KEYS } from "@/platform/db/lookup-query";
import { forChecks } from "@/platform/db/priority";
import { appPasses, apps } from "@/platform/db/schema/apps";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { appGroups, groupMembers } from "@/platform/db/schema/groups";
import { type Tx, transaction } from "@/platform/db/transaction";
import { assertWritable } from "@/platform/db/writability";
import { type AppRequest, findPathDemands, type PathDemands } from "./path-demands";

// A pass lets one browser session into one app, on one origin. It starts as a one-time code, which
// crosses hosts in a URL, and becomes a cookie on the app's host.

const CODE_LIFETIME_MS = MINUTE_MS;

type PassRow = typeof appPasses.$inferSelect;
type Destination = Pick<PassRow, "appId" | "origin">;

export async function issueCode(
  core: Core,
  pass: Destination & Pick<PassRow, "sessionId" | "sessionVersion" | "challenge">,
): Promise<string> {
  const code = randomSecret();
  const codeExpiresAt = addMs(core.clock.now(), CODE_LIFETIME_MS);
  await core.db.insert(appPasses).values({ ...pass, codeHash: sha256(code), codeExpiresAt });
  return code;
}

/**
 * Trades a code for the value of the app's cookie. A code from the wrong browser is used up too.
 */
export function redeemCode(
  core: Core,
  code: string,
  { appId, origin, verifier }: Destination & { verifier: string | undefined },
): Promise<string | undefined> {
  return transaction(core, async (tx) => {
    const withCode = eq(appPasses.codeHash, sha256(code));
    const [pass] = await tx.db.select().from(appPasses).where(withCode).for("update");
    if (!pass) return undefined;

    const thisPass = eq(appPasses.id, pass.id);
    const inTime = pass.codeExpiresAt !== null && pass.codeExpiresAt > tx.clock.now();
    const sameBrowser = verifier !== undefined && secretsEqual(sha256(verifier), pass.challenge);
    if (!inTime || !sameBrowser || pass.appId !== appId || pass.origin !== origin) {
      await tx.db.delete(appPasses).where(thisPass);
      return undefined;
    }
    const cookie = randomSecret();
    await tx.db
      .update(appPasses)
      .set({ codeHash: null, codeExpiresAt: null, cookieHash: sha256(cookie) })
      .where(thisPass);
    await deleteOtherBrowsersPasses(tx, pass);
    return cookie;
  });
}

export async function discardCode(core: Core, code: string): Promise<void> {
  await core.db.delete(appPasses).where(eq(appPasses.codeHash, sha256(code)));
}

/**
 * Keeps a browser session's passes to one browser. Its tabs that ask together share a challenge.
 */
async function deleteOtherBrowsersPasses(tx: Tx, pass: PassRow): Promise<void> {
  await tx.db
    .delete(appPasses)
    .where(
      and(
        eq(appPasses.sessionId, pass.sessionId),
        eq(appPasses.appId, pass.appId),
        eq(appPasses.origin, pass.origin),
        ne(appPasses.challenge, pass.challenge),
      ),
    );
}

/** 1 if the pass's user may open its app, and 0 if not. */
const mayOpen = sql<number>`case when ${apps.limitedToGroups} then exists (
  select 1 from ${browserSessions}
  join ${groupMembers} on ${groupMembers.userId} = ${browserSessions.userId}
  join ${appGroups} on ${appGroups.groupId} = ${groupMembers.groupId}
  where ${browserSessions.id} = ${appPasses.sessionId} and ${appGroups.appId} = ${apps.id}
) else 1 end`;

const selectPasses = compileLookup(
  {
    id: appPasses.id,
    generations: appPasses.generations,
    cookieHash: appPasses.cookieHash,
    appId: appPasses.appId,
    origin: appPasses.origin,
    sessionId: appPasses.sessionId,
    sessionVersion: appPasses.sessionVersion,
    origins: apps.origins,
    pathRules: apps.pathRules,
    hasOidc: sql<number>`${apps.oidc} is not null`,
    mayOpen,
  },
  (db, columns) =>
    db
      .select(columns)
      .from(appPasses)
      .innerJoin(apps, eq(apps.id, appPasses.appId))
      .where(sql`${appPasses.cookieHash} in ${KEYS}`),
);

const batcherOf = perNode((core) =>
  createBatcher(async (hashes: string[]) => {
    const rows = await selectPasses(forChecks(core).db, [...new Set(hashes)]);
    const byHash = new Map(rows.map((row) => [row.cookieHash, row]));
    return hashes.map((hash) => byHash.get(hash));
  }),
);

/**
 * The state of the browser session behind an app's cookie, and whether its user's groups let them
 * open the app, and what its rules ask of this request. Undefined for no cookie of this app.
 */
export async function checkPass(
  core: Core,
  appId: string,
  cookie: { value: string; secure: boolean },
  client: Client,
  request: AppRequest,
): Promise<
  | {
      check: BrowserSessionCheck;
      mayOpen: boolean;
      row: CookieRow;
      origins: string[];
      hasOidc: boolean;
      demands: PathDemands;
      sessionVersion: number;
    }
  | undefined
> {
  assertWritable(core);
  const pass = await batcherOf(core)(sha256(cookie.value));
  if (pass?.appId !== appId || !pass.origins.includes(pass.origin)) return undefined;
  if (pass.origin.startsWith("https:") !== cookie.secure) return undefined;
  const session = { id: pass.sessionId, version: pass.sessionVersion };
  const demands = findPathDemands(pass.pathRules, request);
  const check = await checkBrowserSessionById(core, session, demands.use, client);
  const row = { kind: "pass", id: pass.id, generations: pass.generations } as const;
  const [mayOpen, hasOidc] = [pass.mayOpen === 1, pass.hasOidc === 1];
  const { origins, sessionVersion } = pass;
  return { check, mayOpen, row, origins, hasOidc, demands, sessionVersion };
}

/** Deletes the passes of removed origins, so that adding one again does not revive its cookies. */
export async function removePassesOutside(tx: Tx, appId: string, origins: string[]): Promise<void> {
  await tx.db
    .delete(appPasses)
    .where(and(eq(appPasses.appId, appId), notInArray(appPasses.origin, origins)));
}

export async function removeExpiredPasses(core: Core): Promise<number> {
  const { db, clock } = core;
  const ended = db
    .select({ id: browserSessions.id })
    .from(browserSessions)
    .where(isNotNull(browserSessions.endedAt));
  const unused = await deleteInBatches(db, appPasses, lte(appPasses.codeExpiresAt, clock.now()));
  return unused + (await deleteInBatches(db, appPasses, inArray(appPasses.sessionId, ended)));
}
