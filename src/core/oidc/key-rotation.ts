import { lt, type SQL } from "drizzle-orm";
import { type Actor, recordEvent } from "@/core/audit/record";
import { addMs, DAY_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { oidcSigningKeys } from "@/platform/db/schema/oidc";
import { takeLock, transaction } from "@/platform/db/transaction";
import {
  generateSigningKey,
  listSigningKeys,
  readSigningKeys,
  type SigningKey,
} from "./signing-keys";

/** How long a key is published before it signs, so that apps which cache the key set have it. */
const NOTICE_MS = DAY_MS;

/**
 * Adds a key that takes over in a day, unless one is waiting already. With `immediately`, for a key
 * that has leaked, the new one signs at once and all others are deleted.
 */
export async function rotateSigningKey(
  core: Core,
  actor: Actor,
  { immediately }: { immediately: boolean },
): Promise<SigningKey[]> {
  await readSigningKeys(core);
  const key = await generateSigningKey(core);
  return transaction(core, async (tx) => {
    await takeLock(tx, "signing keys");
    const keys = await listSigningKeys(tx);
    if (!immediately && keys[0]?.state === "next") return keys;

    const generation = (keys[0]?.generation ?? 0) + 1;
    const createdAt = tx.clock.now();
    const signsFrom = addMs(createdAt, immediately ? 0 : NOTICE_MS);
    await tx.db.insert(oidcSigningKeys).values({ ...key, generation, createdAt, signsFrom });
    if (immediately) await tx.db.delete(oidcSigningKeys).where(isOlderThan(generation));
    const details = { kid: key.kid, immediately };
    await recordEvent(tx, { kind: "signing_key.rotated", actor, details });
    return listSigningKeys(tx);
  });
}

function isOlderThan(generation: number): SQL {
  return lt(oidcSigningKeys.generation, generation);
}

/** Removes the keys that are no longer published. */
export async function removeOldSigningKeys(core: Core): Promise<number> {
  const oldest = (await listSigningKeys(core)).at(-1);
  return oldest ? deleteInBatches(core.db, oidcSigningKeys, isOlderThan(oldest.generation)) : 0;
}
