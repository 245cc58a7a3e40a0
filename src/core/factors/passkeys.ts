import { randomUUID } from "node:crypto";
import { and, asc, eq, type SQL } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { isDuplicate } from "@/platform/db/errors";
import { passkeys } from "@/platform/db/schema/factors";
import type { Tx } from "@/platform/db/transaction";

export type Passkey = typeof passkeys.$inferSelect;
export type Credential = Pick<Passkey, "credentialId" | "publicKey" | "signCount" | "transports">;
export type PasskeySummary = Pick<Passkey, "id" | "name" | "createdAt" | "lastUsedAt">;

const MAX_PASSKEYS = 20;

function owned(userId: string, id: string): SQL | undefined {
  return and(eq(passkeys.userId, userId), eq(passkeys.id, id));
}

/** Oldest first. */
export function listPasskeys(core: Core, userId: string): Promise<Passkey[]> {
  return core.db
    .select()
    .from(passkeys)
    .where(eq(passkeys.userId, userId))
    .orderBy(asc(passkeys.createdAt), asc(passkeys.id));
}

export async function describePasskeys(core: Core, userId: string): Promise<PasskeySummary[]> {
  const rows = await listPasskeys(core, userId);
  return rows.map(({ id, name, createdAt, lastUsedAt }) => ({ id, name, createdAt, lastUsedAt }));
}

export async function findPasskey(core: Core, credentialId: string): Promise<Passkey | undefined> {
  const matching = eq(passkeys.credentialIdHash, sha256(credentialId));
  const [passkey] = await core.db.select().from(passkeys).where(matching);
  return passkey;
}

export async function assertUnderPasskeyLimit(core: Core, userId: string): Promise<void> {
  const count = await core.db.$count(passkeys, eq(passkeys.userId, userId));
  if (count >= MAX_PASSKEYS) throw new Refusal("too_many_passkeys", { max: MAX_PASSKEYS });
}

/** For a locked user. Returns the new passkey's id. */
export async function insertPasskey(
  tx: Tx,
  userId: string,
  name: string,
  credential: Credential,
): Promise<string> {
  await assertUnderPasskeyLimit(tx, userId);
  const id = randomUUID();
  const credentialIdHash = sha256(credential.credentialId);
  await tx.db
    .insert(passkeys)
    .values({ ...credential, id, userId, name, credentialIdHash, createdAt: tx.clock.now() })
    .catch((error: unknown) => {
      throw isDuplicate(error) ? new Refusal("passkey_exists") : error;
    });
  return id;
}

export async function markPasskeyUsed(tx: Tx, id: string, signCount: number): Promise<void> {
  const use = { signCount, lastUsedAt: tx.clock.now() };
  await tx.db.update(passkeys).set(use).where(eq(passkeys.id, id));
}

export async function renamePasskey(
  core: Core,
  userId: string,
  id: string,
  name: string,
): Promise<void> {
  const [{ affectedRows }] = await core.db.update(passkeys).set({ name }).where(owned(userId, id));
  if (affectedRows === 0) throw new Refusal("not_found");
}

export async function deletePasskey(tx: Tx, userId: string, id: string): Promise<boolean> {
  const [{ affectedRows }] = await tx.db.delete(passkeys).where(owned(userId, id));
  return affectedRows > 0;
}
