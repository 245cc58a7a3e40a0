import { lt } from "drizzle-orm";
import { addMs, DAY_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { compileRowLookup } from "@/platform/db/lookup-query";
import { knownDevices } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

const REMEMBER_MS = 180 * DAY_MS;
const selectByUser = compileRowLookup(knownDevices, knownDevices.userId);

export async function isUsualNetwork(
  core: Core,
  userId: string,
  network: string,
): Promise<boolean> {
  return (await selectByUser(core.db, [userId])).some((known) => known.network === network);
}

/**
 * Records the device, and returns whether it is new. The network plays no part in that, since
 * phones roam, and a user's very first device does not count as new.
 */
export async function rememberDevice(
  tx: Tx,
  userId: string,
  network: string,
  device: string,
): Promise<boolean> {
  const deviceHash = sha256(device);
  const before = await selectByUser(tx.db, [userId]);
  const lastSeenAt = tx.clock.now();
  await tx.db
    .insert(knownDevices)
    .values({ userId, network, deviceHash, lastSeenAt })
    .onDuplicateKeyUpdate({ set: { lastSeenAt } });
  return before.length > 0 && before.every((known) => known.deviceHash !== deviceHash);
}

export function removeOldKnownDevices(core: Core): Promise<number> {
  const cutoff = addMs(core.clock.now(), -REMEMBER_MS);
  return deleteInBatches(core.db, knownDevices, lt(knownDevices.lastSeenAt, cutoff));
}
