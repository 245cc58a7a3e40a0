import { inArray, sql } from "drizzle-orm";
import type { AccessOutcome } from "@/contract/device-tokens";
import type { Policy } from "@/contract/policy";
import type { RefusalDetails } from "@/contract/reasons";
import type { User } from "@/contract/users";
import { parsePolicy, storedPolicy } from "@/core/policy/policy";
import { createBatcher } from "@/platform/batcher";
import { type Core, perNode } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { deviceTokens } from "@/platform/db/schema/device-tokens";
import { users } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { writeAccessLog } from "./access-log";
import { revokeTokens, type TokenRow } from "./lifecycle";
import { type Counts, countsAt, findRoom } from "./rate-limit";

export type TokenUse = {
  token: string;
  endpoint: string;
  method: string;
  address: string;
  /** Whether this endpoint is open to tokens, or to this token's user. */
  permitted: boolean | ((user: User) => boolean);
  /** Signing out must work even for a token that is over its limit. */
  unlimited?: boolean;
};

export type LiveToken = { id: number; user: User; createdAt: Date; expiresAt: Date };
type Refused = { outcome: Exclude<AccessOutcome, "allowed">; details?: RefusalDetails };
export type TokenCheck = { outcome: "allowed"; token: LiveToken } | Refused;

type Found = Counts &
  Pick<TokenRow, "secretHash" | "userId" | "createdAt" | "expiresAt" | "revokeReason"> & {
    storedPolicy: string | null;
  };
type Counted = Counts & { added: number; address: string };

const batcherOf = perNode((core) =>
  createBatcher((uses: TokenUse[]) => transaction(core, (tx) => checkBatch(tx, uses))),
);

/** Checks, counts and logs one request. It resolves only once that is committed. */
export function checkToken(core: Core, use: TokenUse): Promise<TokenCheck> {
  return batcherOf(core)(use);
}

async function checkBatch(tx: Tx, uses: TokenUse[]): Promise<TokenCheck[]> {
  const requests = uses.map((use) => ({
    use,
    hash: sha256(use.token),
    found: undefined as Found | undefined,
    check: { outcome: "token_unknown" } as TokenCheck,
  }));
  const tokens = await lockTokens(
    tx,
    requests.map(({ hash }) => hash),
  );
  const holders = await findHolders(tx, tokens);
  const now = tx.clock.now();
  const counted: Counted[] = [];

  for (const found of tokens) {
    const own = requests.filter(({ hash }) => hash === found.secretHash);
    const checks = await judgeUses(
      tx,
      found,
      holders.get(found.userId),
      own.map(({ use }) => use),
      now,
      counted,
    );
    for (const [index, request] of own.entries())
      Object.assign(request, { found, check: checks[index] });
  }

  await writeCounts(tx, counted);
  const expired = tokens.filter(({ expiresAt, revokeReason }) => !revokeReason && expiresAt <= now);
  if (expired.length > 0) {
    await revokeTokens(
      tx,
      inArray(
        deviceTokens.id,
        expired.map(({ id }) => id),
      ),
      "expired",
    );
  }
  await writeAccessLog(
    tx,
    requests.map(({ use, found, check }) => ({
      at: now,
      tokenId: found?.id ?? null,
      userId: found?.userId ?? null,
      endpoint: use.endpoint.slice(0, 120),
      method: use.method.slice(0, 10),
      address: use.address,
      outcome: check.outcome,
    })),
  );
  return requests.map(({ check }) => check);
}

/** Judges one token's requests in order of arrival, and adds what they used up to `counted`. */
async function judgeUses(
  tx: Tx,
  found: Found,
  user: User | undefined,
  uses: TokenUse[],
  now: Date,
  counted: Counted[],
): Promise<TokenCheck[]> {
  const policy = parsePolicy(found.storedPolicy);
  const refused = findRefusal(found, user, policy, now);
  if (refused || !user) return uses.map(() => refused ?? { outcome: "token_revoked" });

  const counts = countsAt(found, now);
  const limit = policy.tokenRequestsPerMinute;
  const { room, retryAfterSeconds } = await findRoom(tx, counts, uses.length, limit, now);
  const token = { id: found.id, user, createdAt: found.createdAt, expiresAt: found.expiresAt };
  const use: Counted = { ...counts, added: 0, address: "" };
  const checks = uses.map(({ permitted, unlimited, address }): TokenCheck => {
    if (use.added >= room && !unlimited)
      return { outcome: "rate_limited", details: { retryAfterSeconds } };
    use.added++;
    use.address = address;
    const allowed = typeof permitted === "boolean" ? permitted : permitted(user);
    return allowed ? { outcome: "allowed", token } : { outcome: "token_not_allowed" };
  });
  if (use.added > 0) counted.push(use);
  return checks;
}

function findRefusal(
  { revokeReason, expiresAt }: Found,
  user: User | undefined,
  policy: Policy,
  now: Date,
): Refused | undefined {
  if (user && !user.active) return { outcome: "account_disabled" };
  if (revokeReason && revokeReason !== "expired") {
    return { outcome: "token_revoked", details: { revokeReason } };
  }
  if (revokeReason || expiresAt <= now) return { outcome: "token_expired" };
  return policy.maxDeviceTokens === 0 ? { outcome: "tokens_disabled" } : undefined;
}

function lockTokens(tx: Tx, hashes: string[]): Promise<Found[]> {
  const { id, secretHash, userId, createdAt, expiresAt, revokeReason } = deviceTokens;
  const { lastUsedAt, minuteCount, previousMinuteCount } = deviceTokens;
  const counts = { id, lastUsedAt, minuteCount, previousMinuteCount };
  return tx.db
    .select({ ...counts, secretHash, userId, createdAt, expiresAt, revokeReason, storedPolicy })
    .from(deviceTokens, { forceIndex: "device_tokens_secretHash_unique" })
    .where(inArray(secretHash, [...new Set(hashes)]))
    .for("update");
}

// Apart from the tokens' query, because a join would lock the users' rows too.
async function findHolders(tx: Tx, tokens: Found[]): Promise<Map<string, User>> {
  if (tokens.length === 0) return new Map();
  const { id, email, name, role, active } = users;
  const rows = await tx.db
    .select({ id, email, name, role, active })
    .from(users)
    .where(
      inArray(
        id,
        tokens.map(({ userId }) => userId),
      ),
    );
  return new Map(rows.map((user) => [user.id, user]));
}

async function writeCounts(tx: Tx, counted: Counted[]): Promise<void> {
  if (counted.length === 0) return;
  const { id, lastUsedAt, requestCount } = deviceTokens;
  const each = (pick: (token: Counted) => unknown): ReturnType<typeof sql> =>
    sql`case ${id} ${sql.join(
      counted.map((token) => sql`when ${token.id} then ${pick(token)}`),
      sql` `,
    )} end`;
  await tx.db
    .update(deviceTokens)
    .set({
      lastUsedAt: each((token) => sql.param(token.lastUsedAt, lastUsedAt)),
      lastAddress: each((token) => token.address),
      requestCount: sql`${requestCount} + ${each((token) => token.added)}`,
      minuteCount: each((token) => token.minuteCount + token.added),
      previousMinuteCount: each((token) => token.previousMinuteCount),
    })
    .where(
      inArray(
        id,
        counted.map((token) => token.id),
      ),
    );
}
