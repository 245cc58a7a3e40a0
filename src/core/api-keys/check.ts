import { eq } from "drizzle-orm";
import type { KeyScope } from "@/contract/api-keys";
import { Refusal } from "@/contract/reasons";
import { countRequest } from "@/core/throttle/request-rate";
import { createBatcher } from "@/platform/batcher";
import { MINUTE_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { compileRowLookup } from "@/platform/db/lookup-query";
import { forChecks } from "@/platform/db/priority";
import { type ApiKeyRow, apiKeys } from "@/platform/db/schema/api-keys";
import { assertWritable } from "@/platform/db/writability";
import { keyStateOf } from "./keys";

export type LiveApiKey = { id: string; name: string; scope: KeyScope };

const selectByHash = compileRowLookup(apiKeys, apiKeys.secretHash);

const batcherOf = perNode((core) =>
  createBatcher(async (hashes: string[]) => {
    const rows = await selectByHash(forChecks(core).db, [...new Set(hashes)]);
    return hashes.map((hash) => rows.find(({ secretHash }) => secretHash === hash));
  }),
);

/** Reads a key from the database, and refuses one that is unknown or has ended. */
export async function getLiveApiKey(core: Core, key: string): Promise<ApiKeyRow> {
  assertWritable(core);
  const row = await batcherOf(core)(sha256(key));
  if (!row) throw new Refusal("token_unknown");
  const state = keyStateOf(row, core.clock.now());
  if (state === "expired") throw new Refusal("token_expired");
  if (state === "revoked") {
    throw new Refusal("token_revoked", { revokeReason: row.revokeReason ?? "revoked" });
  }
  return row;
}

/** Checks a key, counts the request's calls against its rate limit, and notes its use. */
export async function checkApiKey(
  core: Core,
  { key, ip, calls }: { key: string; ip: string; calls: number },
): Promise<LiveApiKey> {
  const { id, name, scope, requestsPerMinute, lastUsedAt } = await getLiveApiKey(core, key);
  for (let call = 0; call < calls; call++) countRequest(core, id, requestsPerMinute);
  const now = core.clock.now();
  // Once a minute is exact enough, and spares a sync a write for each request.
  if (!lastUsedAt || now.getTime() - lastUsedAt.getTime() >= MINUTE_MS) {
    await core.db.update(apiKeys).set({ lastUsedAt: now, lastIp: ip }).where(eq(apiKeys.id, id));
  }
  return { id, name, scope };
}
