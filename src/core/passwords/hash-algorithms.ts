import { createHash, pbkdf2, type ScryptOptions, scrypt, timingSafeEqual } from "node:crypto";
import { once } from "node:events";
import { join } from "node:path";
import { promisify } from "node:util";
import { Worker } from "node:worker_threads";
import argon2 from "argon2";
import bcrypt from "bcrypt";
import { secretsEqual } from "@/platform/crypto";
import { bundleDir } from "@/platform/package-root";
import type { CryptSettings } from "./crypt";

/** An imported hash that is ready to check. Each function here returns nothing for a malformed one. */
export type ParsedHash = {
  tooCostly: boolean;
  /** A check takes far less time than one of Portero's own hash. */
  isFast?: boolean;
  /** Does any slow work off the main thread, and compares in constant time. */
  verify: (password: string) => Promise<boolean>;
  /** Whether other passwords, which differ in a part that is not checked, would match as well. */
  ignoresPartOf?: (password: string) => boolean;
};

// Anyone can make the server check an imported hash. These bounds admit every framework's default
// with room to spare, and hold one check to about two seconds of one core.
const MAX_BCRYPT_COST = 14;
const MAX_PBKDF2_ITERATIONS = 3_000_000;
const MAX_MEMORY_KIB = 256 * 1024;
const MAX_MEMORY_PASSES_KIB = 4 * MAX_MEMORY_KIB;
const MAX_LANES = 16;
const MAX_CRYPT_ROUNDS = 2 ** 20;
/** Every round hashes the password again. Drupal and libxcrypt have the same limit. */
const MAX_CRYPT_PASSWORD_BYTES = 512;
/** Up to here, PBKDF2 takes a small part of the time that Portero's own hash does. */
const MAX_FAST_PBKDF2_ITERATIONS = 10_000;

const BCRYPT_INPUT_BYTES = 72;
const MIN_LDAP_SALT_BYTES = 4;
/** The build bundles ./crypt.worker.ts into this file. */
const CRYPT_WORKER_FILE = join(bundleDir, "crypt.worker.js");

const DIGEST_BYTES = new Map([
  ["sha1", 20],
  ["sha224", 28],
  ["sha256", 32],
  ["sha384", 48],
  ["sha512", 64],
]);
const SCRYPT_KEY_BYTES = 64;

const pbkdf2Async = promisify(pbkdf2);
const scryptAsync = promisify<string, Buffer, number, ScryptOptions, Buffer>(scrypt);

/** Takes `$2y$10$`, or `2a` or `2b`, followed by 53 characters of salt and key. */
export function parseBcrypt(hash: string): ParsedHash | undefined {
  const cost = Number(/^\$2[aby]\$(\d\d)\$[./A-Za-z0-9]{53}$/.exec(hash)?.[1]);
  if (!(cost >= 4 && cost <= 31)) return undefined;
  return {
    tooCostly: cost > MAX_BCRYPT_COST,
    // The library knows PHP's algorithm as 2b. Like PHP, it reads only the first 72 bytes.
    verify: (password) => bcrypt.compare(password, `$2b${hash.slice(3)}`),
    ignoresPartOf: (password) => Buffer.byteLength(password) >= BCRYPT_INPUT_BYTES,
  };
}

/** For a system that hashes the password before the algorithm sees it, as a way past 72 bytes. */
export function withPrehash(
  inner: ParsedHash | undefined,
  prehash: (password: string) => string,
): ParsedHash | undefined {
  if (!inner) return undefined;
  return { tooCostly: inner.tooCostly, verify: (password) => inner.verify(prehash(password)) };
}

/** Example: `$argon2id$v=19$m=65536,t=4,p=1$SALT$KEY`. */
const ARGON2_PATTERN =
  /^\$argon2id?\$(?:v=(?:16|19)\$)?((?:[mtp]=[1-9]\d*,){2}[mtp]=[1-9]\d*)\$([A-Za-z0-9+/]{11,})\$([A-Za-z0-9+/]{22,})$/;
const ARGON2_KEY_BYTES = [16, 24, 32, 48, 64];

export function parseArgon2(hash: string): ParsedHash | undefined {
  const [, settings, , key] = ARGON2_PATTERN.exec(hash) ?? [];
  if (!settings || !key) return undefined;
  const values = new URLSearchParams(settings.replaceAll(",", "&"));
  const [memoryKib, passes, lanes] = ["m", "t", "p"].map((name) => Number(values.get(name)));
  if (!memoryKib || !passes || !lanes || memoryKib < 8 * lanes) return undefined;
  // The format allows any length, but an unusual one is a cell that was cut short.
  if (!ARGON2_KEY_BYTES.includes(Buffer.byteLength(key, "base64"))) return undefined;
  return {
    tooCostly: isMemoryTooCostly(memoryKib, passes) || lanes > MAX_LANES,
    verify: (password) => argon2.verify(hash, password),
  };
}

function isMemoryTooCostly(memoryKib: number, passes: number): boolean {
  return memoryKib > MAX_MEMORY_KIB || memoryKib * passes > MAX_MEMORY_PASSES_KIB;
}

export function describePbkdf2(
  digest: string,
  iterations: number,
  salt: Buffer,
  key: Buffer,
  keyBytes = DIGEST_BYTES.get(digest),
): ParsedHash | undefined {
  const digestBytes = DIGEST_BYTES.get(digest);
  if (iterations < 1 || !digestBytes || key.length !== keyBytes) return undefined;
  // A key longer than the digest repeats all the iterations for each further block.
  const totalIterations = iterations * Math.ceil(key.length / digestBytes);
  return {
    tooCostly: totalIterations > MAX_PBKDF2_ITERATIONS,
    isFast: totalIterations <= MAX_FAST_PBKDF2_ITERATIONS,
    verify: async (password) =>
      timingSafeEqual(key, await pbkdf2Async(password, salt, iterations, key.length, digest)),
  };
}

export function describeScrypt(
  [N = 0, r = 0, p = 0]: number[],
  salt: Buffer,
  key: Buffer,
): ParsedHash | undefined {
  const log2N = Math.log2(N);
  if (!Number.isInteger(log2N) || log2N < 1 || log2N >= 16 * r || p < 1) return undefined;
  if (key.length !== SCRYPT_KEY_BYTES) return undefined;
  const memoryKib = (128 * r * Math.max(N, p + 2)) / 1024;
  const options = { N, r, p, maxmem: 3 * MAX_MEMORY_KIB * 1024 };
  return {
    // scrypt passes over its memory twice per lane.
    tooCostly: isMemoryTooCostly(memoryKib, 2 * p) || p > MAX_LANES || r > 64,
    verify: async (password) =>
      timingSafeEqual(key, await scryptAsync(password, salt, key.length, options)),
  };
}

/** One digest of the password and the salt. The stored value is that digest and then the salt. */
export function describeLdapSha(
  digest: string,
  isSalted: boolean,
  value: Buffer,
): ParsedHash | undefined {
  const digestBytes = DIGEST_BYTES.get(digest);
  if (!digestBytes) return undefined;
  const [key, salt] = [value.subarray(0, digestBytes), value.subarray(digestBytes)];
  const isWhole = isSalted ? salt.length >= MIN_LDAP_SALT_BYTES : value.length === digestBytes;
  if (!isWhole) return undefined;
  return {
    tooCostly: false,
    isFast: true,
    verify: async (password) =>
      timingSafeEqual(key, createHash(digest).update(password).update(salt).digest()),
  };
}

/** SHA-crypt or phpass. Each check has a worker thread of its own, which ends with it. */
export function describeCrypt(settings: CryptSettings, checksum: string): ParsedHash {
  return {
    tooCostly: settings.rounds > MAX_CRYPT_ROUNDS,
    verify: async (password) => {
      if (Buffer.byteLength(password) > MAX_CRYPT_PASSWORD_BYTES) return false;
      const worker = new Worker(CRYPT_WORKER_FILE, { workerData: { password, settings } });
      const [computed] = await once(worker, "message");
      // Drupal stores only the first 43 characters.
      return secretsEqual(computed.slice(0, checksum.length), checksum);
    },
  };
}
