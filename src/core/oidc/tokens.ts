import { and, eq, isNull, sql } from "drizzle-orm";
import { findAppRefusal } from "@/core/apps/access";
import { findApp } from "@/core/apps/lookup";
import { checkBrowserSessionById } from "@/core/browser-sessions/check";
import { examAllowsIp } from "@/core/browser-sessions/exam-seats";
import { createBatcher } from "@/platform/batcher";
import type { Client } from "@/platform/client";
import { addMs, SECOND_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { compileLookup, KEYS } from "@/platform/db/lookup-query";
import { forChecks } from "@/platform/db/priority";
import { oidcAuthorizations, oidcTokens } from "@/platform/db/schema/oidc";
import { type Tx, transaction } from "@/platform/db/transaction";
import { assertWritable } from "@/platform/db/writability";
import {
  type Authorization,
  isInForce,
  markRedeemed,
  revokeAuthorization,
  startAuthorization,
} from "./authorizations";

type TokenRow = typeof oidcTokens.$inferSelect;
type TokenContent = Pick<TokenRow, "kind" | "scope" | "details">;

export type NewOidcToken = TokenContent & { value: string; lifetimeSeconds: number };
export type LiveOidcToken = TokenContent &
  Pick<TokenRow, "tokenHash" | "usedAt"> & { authorization: Authorization };

const { tokenHash, kind, sid, scope, details, expiresAt, usedAt } = oidcTokens;
const { appId, sessionId, userId } = oidcAuthorizations;

const selectTokens = compileLookup(
  { tokenHash, kind, sid, scope, details, expiresAt, usedAt, appId, sessionId, userId },
  (db, columns) =>
    db
      .select(columns)
      .from(oidcTokens)
      .innerJoin(oidcAuthorizations, eq(oidcAuthorizations.sid, sid))
      .where(and(sql`${tokenHash} in ${KEYS}`, isInForce)),
);

const batcherOf = perNode((core) =>
  createBatcher(async (hashes: string[]) => {
    const rows = await selectTokens(forChecks(core).db, [...new Set(hashes)]);
    const byHash = new Map(rows.map((row) => [row.tokenHash, row]));
    return hashes.map((hash) => byHash.get(hash));
  }),
);

/**
 * Finds a code or token whose browser session is live and whose user may open its app, never in a
 * cache. One that has been used is found too, with `usedAt`.
 */
export async function checkOidcToken(
  core: Core,
  value: string,
): Promise<LiveOidcToken | undefined> {
  assertWritable(core);
  const token = await batcherOf(core)(sha256(value));
  if (!token || token.expiresAt <= core.clock.now()) return undefined;
  // An app's server calls by itself and from its own IP address: neither activity nor a new client.
  const [app, { live: session }] = await Promise.all([
    findApp(core, token.appId),
    checkBrowserSessionById(core, { id: token.sessionId }, "background"),
  ]);
  if (!app?.oidc || session?.user.id !== token.userId) return undefined;
  if (findAppRefusal(app, session)) return undefined;
  const { exam } = session;
  if (exam && !exam.seat && !examAllowsIp(exam, session.address)) return undefined;
  return { ...token, authorization: { sid: token.sid, app, session } };
}

async function insertTokens(
  tx: Tx,
  authorization: Authorization,
  tokens: NewOidcToken[],
): Promise<void> {
  const now = tx.clock.now();
  await tx.db.insert(oidcTokens).values(
    tokens.map(({ value, lifetimeSeconds, ...content }) => ({
      ...content,
      tokenHash: sha256(value),
      sid: authorization.sid,
      createdAt: now,
      expiresAt: addMs(now, lifetimeSeconds * SECOND_MS),
    })),
  );
}

export function storeOidcCode(
  core: Core,
  authorization: Authorization,
  code: NewOidcToken,
  client: Client,
): Promise<void> {
  return transaction(core, async (tx) => {
    await startAuthorization(tx, authorization, client);
    await insertTokens(tx, authorization, [code]);
  });
}

/** Withdraws all that followed from a code or refresh token that came again: it may be a copy. */
export function revokeAfterReuse(core: Core, used: LiveOidcToken, client: Client): Promise<void> {
  const token = used.kind === "code" ? "code" : "refresh_token";
  return revokeAuthorization(core, used.authorization, { token, client });
}

/**
 * Uses up a code or refresh token and stores those that follow it, both or neither. Of any number
 * of calls with one token, on any nodes, one returns true: Galera lets only one write of it commit.
 */
export async function tradeOidcToken(
  core: Core,
  used: LiveOidcToken,
  issued: NewOidcToken[],
  client: Client,
): Promise<boolean> {
  const outcome = await transaction(core, async (tx) => {
    const [{ affectedRows }] = await tx.db
      .update(oidcTokens)
      .set({ usedAt: tx.clock.now() })
      .where(and(eq(tokenHash, used.tokenHash), isNull(usedAt)));
    if (affectedRows === 0) return "reused";
    if (used.kind === "code" && !(await markRedeemed(tx, used.authorization))) return "ended";
    await insertTokens(tx, used.authorization, issued);
    return "traded";
  });
  if (outcome === "reused") await revokeAfterReuse(core, used, client);
  return outcome === "traded";
}
