import { and, eq, lt, ne, or } from "drizzle-orm";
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
 * phones roam, and a user's very first device does not count as new. Beyond `maxKnown` pairs of
 * device and network, those seen longest ago are forgotten.
 */
export async function rememberDevice(
  tx: Tx,
  userId: string,
  network: string,
  device: string,
  maxKnown: number | null,
): Promise<boolean> {
  const deviceHash = sha256(device);
  const before = await selectByUser(tx.db, [userId]);
  const lastSeenAt = tx.clock.now();
  await tx.db
    .insert(knownDevices)
    .values({ userId, network, deviceHash, lastSeenAt })
    .onDuplicateKeyUpdate({ set: { lastSeenAt } });
  const others = before.filter((row) => row.network !== network || row.deviceHash !== deviceHash);
  const excess = maxKnown === null ? 0 : others.length + 1 - maxKnown;
  if (excess > 0) {
    const isOther = or(ne(knownDevices.network, network), ne(knownDevices.deviceHash, deviceHash));
    await tx.db
      .delete(knownDevices)
      .where(and(eq(knownDevices.userId, userId), isOther))
      .orderBy(knownDevices.lastSeenAt)
      .limit(excess);
  }
  return before.length > 0 && before.every((known) => known.deviceHash !== deviceHash);
}

export function removeOldKnownDevices(core: Core): Promise<number> {
  const cutoff = addMs(core.clock.now(), -REMEMBER_MS);
  return deleteInBatches(core.db, knownDevices, lt(knownDevices.lastSeenAt, cutoff));
}
