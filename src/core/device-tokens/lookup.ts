import { sql } from "drizzle-orm";
import { storedPolicy } from "@/core/policy/policy";
import { compileLookup, KEYS } from "@/platform/db/lookup-query";
import { deviceTokens } from "@/platform/db/schema/device-tokens";
import { users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

const { id, secretHash, userId, createdAt, expiresAt, revokeReason } = deviceTokens;
const { lastUsedAt, minuteCount, previousMinuteCount } = deviceTokens;
const counts = { lastUsedAt, minuteCount, previousMinuteCount };

const selectTokens = compileLookup(
  { id, secretHash, userId, createdAt, expiresAt, revokeReason, ...counts, storedPolicy },
  (db, columns) =>
    db
      .select(columns)
      .from(deviceTokens, { forceIndex: "device_tokens_secretHash_unique" })
      .where(sql`${secretHash} in ${KEYS}`)
      .for("update"),
);

const { email, username, name, role, active, endsAt, groups, groupPolicy, exams } = users;

const selectUsers = compileLookup(
  { id: users.id, email, username, name, role, active, endsAt, groups, groupPolicy, exams },
  (db, columns) => db.select(columns).from(users).where(sql`${users.id} in ${KEYS}`),
);

export type LockedToken = Awaited<ReturnType<typeof selectTokens>>[number];
export type TokenOwner = Awaited<ReturnType<typeof selectUsers>>[number];

/**
 * Locks the tokens and reads their users. A join would lock the users too, and wait for sign-ins.
 */
export async function lockTokens(
  tx: Tx,
  hashes: string[],
): Promise<Array<{ token: LockedToken; user: TokenOwner | undefined }>> {
  const tokens = await selectTokens(tx.db, hashes);
  if (tokens.length === 0) return [];
  const holders = await selectUsers(
    tx.db,
    tokens.map((token) => token.userId),
  );
  const byId = new Map(holders.map((user) => [user.id, user]));
  return tokens.map((token) => ({ token, user: byId.get(token.userId) }));
}
