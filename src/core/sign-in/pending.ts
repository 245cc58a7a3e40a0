import { and, eq, gt, lt } from "drizzle-orm";
import { addMs, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { randomSecret, sha256 } from "@/platform/crypto";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { pendingSignIns } from "@/platform/db/schema/browser-sessions";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import type { SignInProgress } from "./steps";

export type PendingSignIn = typeof pendingSignIns.$inferSelect;

const LIFETIME_MS = 10 * MINUTE_MS;

/** Returns the secret for the pending sign-in's cookie. */
export async function createPendingSignIn(
  tx: Tx,
  user: UserRow,
  progress: SignInProgress,
  deviceHash: string,
): Promise<string> {
  const secret = randomSecret();
  await tx.db.insert(pendingSignIns).values({
    ...progress,
    secretHash: sha256(secret),
    userId: user.id,
    deviceHash,
    credentialVersion: user.credentialVersion,
    expiresAt: addMs(tx.clock.now(), LIFETIME_MS),
  });
  return secret;
}

export async function findPendingSignIn(
  core: Core,
  secretHash?: string,
): Promise<PendingSignIn | undefined> {
  if (!secretHash) return undefined;
  const { expiresAt } = pendingSignIns;
  const live = and(eq(pendingSignIns.secretHash, secretHash), gt(expiresAt, core.clock.now()));
  const [pending] = await core.db.select().from(pendingSignIns).where(live);
  return pending;
}

export async function updatePendingSignIn(
  tx: Tx,
  { secretHash, secondFactorPassed }: PendingSignIn,
): Promise<void> {
  await tx.db
    .update(pendingSignIns)
    .set({ secondFactorPassed })
    .where(eq(pendingSignIns.secretHash, secretHash));
}

export async function deletePendingSignIn(core: Core, secretHash?: string): Promise<void> {
  if (!secretHash) return;
  await core.db.delete(pendingSignIns).where(eq(pendingSignIns.secretHash, secretHash));
}

export async function deletePendingSignInsOf(tx: Tx, userId: string): Promise<void> {
  await tx.db.delete(pendingSignIns).where(eq(pendingSignIns.userId, userId));
}

export function removeExpiredPendingSignIns(core: Core): Promise<number> {
  return deleteInBatches(core.db, pendingSignIns, lt(pendingSignIns.expiresAt, core.clock.now()));
}
