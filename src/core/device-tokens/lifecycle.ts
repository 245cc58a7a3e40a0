import { and, desc, eq, inArray, isNull, lt, lte, type SQL, sql } from "drizzle-orm";
import type { TokenRequest } from "@/contract/device-tokens";
import type { UserPolicy } from "@/contract/policy";
import { Refusal, type TokenEndReason } from "@/contract/reasons";
import { type Actor, recordEvent } from "@/core/audit/record";
import { lockUserFor } from "@/core/users/records";
import { addMs, DAY_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { randomSecret, sha256 } from "@/platform/crypto";
import { allOf } from "@/platform/db/conditions";
import { CLEANUP_BATCH_ROWS, deleteInBatches } from "@/platform/db/delete-in-batches";
import { forRevocations } from "@/platform/db/priority";
import { deviceTokens } from "@/platform/db/schema/device-tokens";
import { type Tx, transaction } from "@/platform/db/transaction";
import { inheritRequestCounts } from "./rate-limit";

export type TokenRow = typeof deviceTokens.$inferSelect;
export type IssuedToken = { id: number; token: string; expiresAt: Date; replaced: number };

/** Every token starts with this, so that secret scanners recognise one that has leaked. */
export const TOKEN_PREFIX = "portero_";
const TOKEN_BYTES = 48;

/** Revokes the tokens that match. One that is already revoked keeps its first reason. */
export async function revokeTokens(
  core: Core,
  which: SQL,
  reason: TokenEndReason,
): Promise<number> {
  const [{ affectedRows }] = await core.db
    .update(deviceTokens)
    .set({ revokedAt: core.clock.now(), revokeReason: reason })
    .where(allOf(which, isNull(deviceTokens.revokedAt)));
  return affectedRows;
}

/**
 * Issues a token, revoking the device's earlier one and any beyond the limit. The caller holds the
 * user's lock, which keeps the limit under simultaneous requests.
 */
export async function issueToken(
  tx: Tx,
  userId: string,
  device: Omit<TokenRequest, "email" | "password">,
  ip: string,
  policy: UserPolicy,
): Promise<IssuedToken> {
  const now = tx.clock.now();
  const own = eq(deviceTokens.userId, userId);
  await revokeTokens(tx, allOf(own, lte(deviceTokens.expiresAt, now)), "expired");
  const sameDevice = allOf(own, eq(deviceTokens.deviceId, device.device_id));
  let replaced = await revokeTokens(tx, sameDevice, "replaced");

  const live = await tx.db
    .select({ id: deviceTokens.id })
    .from(deviceTokens)
    .where(and(own, isNull(deviceTokens.revokedAt)))
    .orderBy(desc(deviceTokens.lastUsedAt), desc(deviceTokens.id));
  const leastUsed = live.slice(policy.maxDeviceTokens - 1).map(({ id }) => id);
  if (leastUsed.length > 0) {
    replaced += await revokeTokens(tx, inArray(deviceTokens.id, leastUsed), "limit_reached");
  }

  const token = TOKEN_PREFIX + randomSecret(TOKEN_BYTES);
  const expiresAt = addMs(now, policy.tokenLifetimeDays * DAY_MS);
  const [{ insertId }] = await tx.db.insert(deviceTokens).values({
    secretHash: sha256(token),
    userId,
    deviceId: device.device_id,
    deviceName: device.device_name || null,
    deviceOs: device.device_os || null,
    appVersion: device.app_version || null,
    createdAt: now,
    expiresAt,
    lastUsedAt: now,
    lastAddress: ip,
    ...(await inheritRequestCounts(tx, userId, device.device_id, now)),
  });
  return { id: insertId, token, expiresAt, replaced };
}

export function revokeOneToken(
  core: Core,
  actor: Actor,
  { userId, tokenId }: { userId: string; tokenId: number },
  reason: "logout" | "ended_by_user" | "ended_by_admin",
): Promise<void> {
  const thisToken = allOf(eq(deviceTokens.id, tokenId), eq(deviceTokens.userId, userId));
  return transaction(forRevocations(core), async (tx) => {
    const subject = await lockUserFor(tx, actor, userId);
    const [token] = await tx.db.select().from(deviceTokens).where(thisToken);
    if (!token) throw new Refusal("not_found");
    if ((await revokeTokens(tx, thisToken, reason)) === 0) return;
    const details = { tokenId, device: token.deviceName ?? token.deviceId, reason };
    await recordEvent(tx, { kind: "token.revoked", actor, subject, details });
  });
}

export async function removeTokensEndedBefore(core: Core, before: Date): Promise<number> {
  const expired = and(
    isNull(deviceTokens.revokedAt),
    lte(deviceTokens.expiresAt, core.clock.now()),
  );
  for (let marked = CLEANUP_BATCH_ROWS; marked === CLEANUP_BATCH_ROWS; ) {
    const [result] = await core.db
      .update(deviceTokens)
      .set({ revokedAt: sql`${deviceTokens.expiresAt}`, revokeReason: "expired" })
      .where(expired)
      .limit(CLEANUP_BATCH_ROWS);
    marked = result.affectedRows;
  }
  return deleteInBatches(core.db, deviceTokens, lt(deviceTokens.revokedAt, before));
}
