import { and, eq, lt, sql } from "drizzle-orm";
import { addMs, DAY_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { knownDevices } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

const REMEMBER_MS = 180 * DAY_MS;

export async function isUsualNetwork(
  core: Core,
  userId: string,
  network: string,
): Promise<boolean> {
  const match = and(eq(knownDevices.userId, userId), eq(knownDevices.network, network));
  return (await core.db.$count(knownDevices, match)) > 0;
}

/**
 * Returns whether the device is new. The network plays no part in that, since phones roam, and a
 * user's very first device is not news.
 */
export async function rememberDevice(
  tx: Tx,
  userId: string,
  network: string,
  device: string,
): Promise<boolean> {
  const deviceHash = sha256(device);
  const [before] = await tx.db
    .select({ known: sql<number | null>`max(${knownDevices.deviceHash} = ${deviceHash})` })
    .from(knownDevices)
    .where(eq(knownDevices.userId, userId));
  const lastSeenAt = tx.clock.now();
  await tx.db
    .insert(knownDevices)
    .values({ userId, network, deviceHash, lastSeenAt })
    .onDuplicateKeyUpdate({ set: { lastSeenAt } });
  return before?.known === 0;
}

export function forgetOldDevices(core: Core): Promise<number> {
  const cutoff = addMs(core.clock.now(), -REMEMBER_MS);
  return deleteInBatches(core.db, knownDevices, lt(knownDevices.lastSeenAt, cutoff));
}
