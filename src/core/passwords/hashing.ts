import { availableParallelism } from "node:os";
import argon2 from "argon2";
import PQueue from "p-queue";
import { normalisePassword } from "@/contract/password-rules";
import { Refusal } from "@/contract/reasons";
import { removeBlankCharacters } from "@/contract/text";
import { type Core, perNode } from "@/platform/core";
import { randomSecret } from "@/platform/crypto";
import { parseHash } from "./hash-formats";
import { verifyImportedHash } from "./imported-hashes";

/** OWASP's minimum for Argon2id. */
export const ARGON2_COST = { memoryCost: 19_456, timeCost: 2, parallelism: 1 } as const;
export const MAX_WAITING_HASHES = 1000;

const OWN_PREFIX = `$argon2id$v=19$m=${ARGON2_COST.memoryCost},t=${ARGON2_COST.timeCost},p=${ARGON2_COST.parallelism}$`;
/** Checked for users who have no hash. It costs what a real one costs, and no password matches it. */
const DECOY_HASH =
  OWN_PREFIX + [16, 32].map((bytes) => randomSecret(bytes).replace(/[-_]/g, "A")).join("$");

// The queue of hashing work. It leaves one thread of the pool free for unsealing cookies.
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
  const normalised = normalisePassword(password);
  return enqueue(core, () => argon2.hash(normalised, { type: argon2.argon2id, ...ARGON2_COST }));
}

export function isOwnHash(hash: string): boolean {
  return hash.startsWith(OWN_PREFIX);
}

/**
 * The Unicode forms in which a password may have been hashed: composed, as Portero stores it, and
 * as typed or decomposed, because release 0.1.0 and other systems hashed whatever they were sent.
 */
function listUnicodeForms(typed: string): string[] {
  return [...new Set([normalisePassword(typed), typed, typed.normalize("NFD")])];
}

async function matchesHash(hash: string, password: string): Promise<boolean> {
  if (isOwnHash(hash)) return argon2.verify(hash, password);
  // Without the decoy, a quick answer would show that the account exists.
  if (parseHash(hash)?.isFast) await argon2.verify(DECOY_HASH, password);
  return verifyImportedHash(hash, password);
}

/**
 * Returns the form of the password that matches, if one does. How many hashes a wrong password
 * costs depends only on what was typed, so time does not tell who has an account.
 */
function findMatchingForm(
  core: Core,
  hash: string | null | undefined,
  forms: string[],
): Promise<string | undefined> {
  return enqueue(core, async () => {
    for (const form of forms) if (await matchesHash(hash ?? DECOY_HASH, form)) return form;
    return undefined;
  });
}

/** Whether the password matches in any Unicode form. Takes as long without a hash as with one. */
export async function verifyPassword(
  core: Core,
  hash: string | null | undefined,
  password: string,
): Promise<boolean> {
  return (await findMatchingForm(core, hash, listUnicodeForms(password))) !== undefined;
}

/**
 * Checks the password of a user who may not exist. `newHash` is for the caller to store in place
 * of one that was imported or not normalised.
 */
export async function verifyUserPassword(
  core: Core,
  user: { passwordHash: string | null; temporaryPasswordExpiresAt: Date | null } | undefined,
  typed: string,
): Promise<{ right: boolean; newHash?: string }> {
  const hash = user?.passwordHash;
  const forms = listUnicodeForms(typed);
  // A temporary password is often pasted, and never has blanks of its own. Forms that become equal
  // are still checked one by one, to take the same time as for any other user.
  const candidates = user?.temporaryPasswordExpiresAt ? forms.map(removeBlankCharacters) : forms;
  const password = await findMatchingForm(core, hash, candidates);
  if (!hash || password === undefined) return { right: false };
  if (!shouldRehash(hash, password)) return { right: true };
  return { right: true, newHash: await hashPassword(core, password) };
}

function shouldRehash(hash: string, password: string): boolean {
  if (isOwnHash(hash)) return password !== normalisePassword(password);
  // A typo may hide in what the old hash ignores, and a new hash would lock the true password out.
  return !parseHash(hash)?.ignoresPartOf?.(password);
}
