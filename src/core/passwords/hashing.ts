import { availableParallelism } from "node:os";
import argon2 from "argon2";
import PQueue from "p-queue";
import { Refusal } from "@/contract/reasons";
import { type Core, perNode } from "@/platform/core";
import { randomSecret } from "@/platform/crypto";
import { verifyImportedHash } from "./imported-hashes";

/** OWASP's minimum for Argon2id. */
export const ARGON2_COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 } as const;
export const MAX_WAITING_HASHES = 1000;

const OWN_PREFIX = `$argon2id$v=19$m=${ARGON2_COST.memoryCost},t=${ARGON2_COST.timeCost},p=${ARGON2_COST.parallelism}$`;
/**
 * A hash that no password matches. It is well formed, so checking it takes as long as a real one.
 */
const DECOY_HASH =
  OWN_PREFIX + [16, 32].map((bytes) => randomSecret(bytes).replace(/[-_]/g, "A")).join("$");

// One thread stays free, because unsealing a cookie needs the same pool.
const queueOf = perNode(
  ({ config }) =>
    new PQueue({
      concurrency: Math.max(1, Math.min(availableParallelism(), config.threadPoolSize - 1)),
    }),
);

async function enqueue<Result>(core: Core, work: () => Promise<Result>): Promise<Result> {
  const queue = queueOf(core);
  if (queue.size >= MAX_WAITING_HASHES) throw new Refusal("server_busy", { retryAfterSeconds: 5 });
  return queue.add(work);
}

export function countWaitingHashes(core: Core): number {
  return queueOf(core).size;
}

export function hashPassword(core: Core, password: string): Promise<string> {
  return enqueue(core, () => argon2.hash(password, { type: argon2.argon2id, ...ARGON2_COST }));
}

export function isOwnHash(hash: string): boolean {
  return hash.startsWith(OWN_PREFIX);
}

/**
 * Checks a password. It takes as long without a hash, so timing does not tell who has an account.
 */
export function verifyPassword(
  core: Core,
  hash: string | null | undefined,
  password: string,
): Promise<boolean> {
  const stored = hash ?? DECOY_HASH;
  return enqueue(core, () =>
    isOwnHash(stored) ? argon2.verify(stored, password) : verifyImportedHash(stored, password),
  );
}
