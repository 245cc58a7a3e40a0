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

export type DeviceKeys = {
  key: string;
  /** What release 0.1.0 knew a browser by: its kind and its system. */
  formerKey?: string;
};

export async function isUsualNetwork(
  core: Core,
  userId: string,
  network: string,
): Promise<boolean> {
  return (await selectByUser(core.db, [userId])).some((known) => known.network === network);
}

/**
 * The user's known devices. The first browser that fits a record of release 0.1.0 takes it over,
 * so that an upgrade does not make everybody's browser new.
 */
async function readKnownDevices(
  tx: Tx,
  userId: string,
  { key, formerKey }: DeviceKeys,
): Promise<Array<typeof knownDevices.$inferSelect>> {
  const known = await selectByUser(tx.db, [userId]);
  const has = (hash: string): boolean => known.some(({ deviceHash }) => deviceHash === hash);
  if (!formerKey || has(sha256(key)) || !has(sha256(formerKey))) return known;
  await tx.db
    .update(knownDevices)
    .set({ deviceHash: sha256(key) })
    .where(and(eq(knownDevices.userId, userId), eq(knownDevices.deviceHash, sha256(formerKey))));
  return selectByUser(tx.db, [userId]);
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
  device: DeviceKeys,
  maxKnown: number | null,
): Promise<boolean> {
  const deviceHash = sha256(device.key);
  const before = await readKnownDevices(tx, userId, device);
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
