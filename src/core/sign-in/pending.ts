import { and, eq, gt, lt } from "drizzle-orm";
import { addMs, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { randomSecret, sha256 } from "@/platform/crypto";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { pendingSignIns } from "@/platform/db/schema/sessions";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import type { Progress } from "./steps";

export type Pending = typeof pendingSignIns.$inferSelect;

const LIFETIME_MS = 10 * MINUTE_MS;

/** Returns the secret for the pending sign-in's cookie. */
export async function createPending(tx: Tx, user: UserRow, progress: Progress): Promise<string> {
  const secret = randomSecret();
  await tx.db.insert(pendingSignIns).values({
    ...progress,
    secretHash: sha256(secret),
    userId: user.id,
    credentialVersion: user.credentialVersion,
    expiresAt: addMs(tx.clock.now(), LIFETIME_MS),
  });
  return secret;
}

export async function findPending(core: Core, secretHash?: string): Promise<Pending | undefined> {
  if (!secretHash) return undefined;
  const { expiresAt } = pendingSignIns;
  const live = and(eq(pendingSignIns.secretHash, secretHash), gt(expiresAt, core.clock.now()));
  const [pending] = await core.db.select().from(pendingSignIns).where(live);
  return pending;
}

export async function updatePending(
  tx: Tx,
  { secretHash, secondFactorPassed }: Pending,
): Promise<void> {
  await tx.db
    .update(pendingSignIns)
    .set({ secondFactorPassed })
    .where(eq(pendingSignIns.secretHash, secretHash));
}

export async function deletePending(core: Core, secretHash?: string): Promise<void> {
  if (!secretHash) return;
  await core.db.delete(pendingSignIns).where(eq(pendingSignIns.secretHash, secretHash));
}

export async function deletePendingsOf(tx: Tx, userId: string): Promise<void> {
  await tx.db.delete(pendingSignIns).where(eq(pendingSignIns.userId, userId));
}

export function removeExpiredPendings(core: Core): Promise<number> {
  return deleteInBatches(core.db, pendingSignIns, lt(pendingSignIns.expiresAt, core.clock.now()));
}
