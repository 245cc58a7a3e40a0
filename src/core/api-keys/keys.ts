import { randomUUID } from "node:crypto";
import { eq, lt, sql } from "drizzle-orm";
import {
  DEFAULT_KEY_REQUESTS_PER_MINUTE,
  type KeyState,
  type NewApiKey,
} from "@/contract/api-keys";
import type { Page, PageRequest } from "@/contract/paging";
import { invalidField, Refusal } from "@/contract/reasons";
import { signInNameOf } from "@/contract/sign-in-names";
import { type Actor, recordEvent } from "@/core/audit/record";
import type { Core } from "@/platform/core";
import { randomSecret, sha256 } from "@/platform/crypto";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { newestFirst, timeCursor, toPage } from "@/platform/db/paging";
import { forRevocations } from "@/platform/db/priority";
import { type ApiKeyRow, apiKeys } from "@/platform/db/schema/api-keys";
import { transaction } from "@/platform/db/transaction";

export type ApiKey = Omit<ApiKeyRow, "secretHash"> & { state: KeyState };

/** Every key starts with this, so that secret scanners recognise one that has leaked. */
const KEY_PREFIX = "portero_key_";
/** A device token can start alike by chance, and is longer. */
const KEY_PATTERN = new RegExp(`^${KEY_PREFIX}[\\w-]{43}$`);

export function isApiKey(bearer: string): boolean {
  return KEY_PATTERN.test(bearer);
}

export function keyStateOf({ revokedAt, expiresAt }: ApiKeyRow, now: Date): KeyState {
  if (revokedAt) return "revoked";
  return expiresAt && expiresAt <= now ? "expired" : "active";
}

function toApiKey(row: ApiKeyRow, now: Date): ApiKey {
  const { secretHash, ...shown } = row;
  return { ...shown, state: keyStateOf(row, now) };
}

/** `key` is the secret. Only its hash is stored. */
export function createApiKey(
  core: Core,
  actor: Actor,
  { name, scope, expiresAt, requestsPerMinute }: NewApiKey,
): Promise<{ key: string; apiKey: ApiKey }> {
  return transaction(core, async (tx) => {
    const now = tx.clock.now();
    if (expiresAt && expiresAt <= now) throw invalidField("expiresAt", "not_in_future");
    const key = KEY_PREFIX + randomSecret();
    const row: ApiKeyRow = {
      id: randomUUID(),
      secretHash: sha256(key),
      name,
      scope,
      requestsPerMinute: requestsPerMinute ?? DEFAULT_KEY_REQUESTS_PER_MINUTE[scope],
      createdBy: actor.user ? signInNameOf(actor.user) : null,
      createdAt: now,
      expiresAt: expiresAt ?? null,
      lastUsedAt: null,
      lastIp: null,
      revokedAt: null,
      revokeReason: null,
    };
    await tx.db.insert(apiKeys).values(row);
    const details = { keyId: row.id, name, scope, expiresAt: expiresAt?.toISOString() };
    await recordEvent(tx, { kind: "key.created", actor, details });
    return { key, apiKey: toApiKey(row, now) };
  });
}

/** Newest first. Keys that have ended are listed until the clean-up. */
export async function listApiKeys(
  core: Core,
  { cursor, limit }: PageRequest,
): Promise<Page<ApiKey>> {
  const { where, order } = newestFirst(apiKeys.createdAt, apiKeys.id, cursor);
  const rows = await core.db
    .select()
    .from(apiKeys)
    .where(where)
    .orderBy(...order)
    .limit(limit + 1);
  const found = rows.map((row) => toApiKey(row, core.clock.now()));
  return toPage(found, limit, ({ createdAt, id }) => timeCursor(createdAt, id));
}

export function revokeApiKey(core: Core, actor: Actor, keyId: string): Promise<void> {
  return transaction(forRevocations(core), async (tx) => {
    const [row] = await tx.db.select().from(apiKeys).where(eq(apiKeys.id, keyId)).for("update");
    if (!row) throw new Refusal("not_found");
    if (row.revokedAt) return;
    await tx.db
      .update(apiKeys)
      .set({ revokedAt: tx.clock.now(), revokeReason: "revoked" })
      .where(eq(apiKeys.id, keyId));
    const details = { keyId, name: row.name, scope: row.scope };
    await recordEvent(tx, { kind: "key.revoked", actor, details });
  });
}

export function removeKeysEndedBefore(core: Core, before: Date): Promise<number> {
  const { revokedAt, expiresAt } = apiKeys;
  const ended = sql`(${lt(revokedAt, before)} or ${lt(expiresAt, before)})`;
  return deleteInBatches(core.db, apiKeys, ended);
}
