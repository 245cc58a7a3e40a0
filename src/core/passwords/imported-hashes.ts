import { createHash, pbkdf2, type ScryptOptions, scrypt, timingSafeEqual } from "node:crypto";
import { promisify } from "node:util";
import argon2 from "argon2";
import bcrypt from "bcrypt";

type HashProblem = "malformed_hash" | "hash_too_costly";

/** `verify` does its work on the thread pool and compares in constant time. */
type ParsedHash = { tooCostly: boolean; verify: (password: string) => Promise<boolean> };

const MAX_HASH_LENGTH = 512;

// Anyone can make the server check an imported hash. These bounds admit every framework's default
// with room to spare, and hold one check to about two seconds of one core.
const MAX_BCRYPT_COST = 14;
const MAX_PBKDF2_ITERATIONS = 3_000_000;
const MAX_MEMORY_KIB = 256 * 1024;
const MAX_MEMORY_PASSES_KIB = 4 * MAX_MEMORY_KIB;
const MAX_LANES = 16;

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

function parseBcrypt(hash: string): ParsedHash | undefined {
  const cost = Number(/^\$2[aby]\$(\d\d)\$[./A-Za-z0-9]{53}$/.exec(hash)?.[1]);
  if (!(cost >= 4 && cost <= 31)) return undefined;
  return {
    tooCostly: cost > MAX_BCRYPT_COST,
    // The library knows PHP's algorithm as 2b. Like PHP, it reads only the first 72 bytes.
    verify: (password) => bcrypt.compare(password, `$2b${hash.slice(3)}`),
  };
}

/** Django hashes the password first, to get past bcrypt's 72 bytes. */
function parseBcryptSha256(hash: string): ParsedHash | undefined {
  const inner = parseBcrypt(hash);
  if (!inner) return undefined;
  return {
    ...inner,
    verify: (password) => inner.verify(createHash("sha256").update(password).digest("hex")),
  };
}

const ARGON2_PATTERN =
  /^\$argon2id?\$(?:v=(?:16|19)\$)?((?:[mtp]=[1-9]\d*,){2}[mtp]=[1-9]\d*)\$([A-Za-z0-9+/]{11,})\$([A-Za-z0-9+/]{22,})$/;
const ARGON2_KEY_BYTES = [16, 24, 32, 48, 64];

function parseArgon2(hash: string): ParsedHash | undefined {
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

function describePbkdf2(
  digest: string,
  iterations: number,
  salt: Buffer,
  key: Buffer,
): ParsedHash | undefined {
  if (iterations < 1 || key.length !== DIGEST_BYTES.get(digest)) return undefined;
  return {
    tooCostly: iterations > MAX_PBKDF2_ITERATIONS,
    verify: async (password) =>
      timingSafeEqual(key, await pbkdf2Async(password, salt, iterations, key.length, digest)),
  };
}

function describeScrypt(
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

const text = (value = ""): Buffer => Buffer.from(value);
const hex = (value = ""): Buffer => Buffer.from(value, "hex");
/** Passlib writes `.` for `+`. */
const base64 = (value = ""): Buffer => Buffer.from(value.replaceAll(".", "+"), "base64");

type Format = [pattern: RegExp, parse: (...groups: string[]) => ParsedHash | undefined];

const FORMATS: Format[] = [
  // PHP, and the same strings behind Django's prefix
  [/^(?:bcrypt\$)?(\$2.+)$/, parseBcrypt],
  [/^(?:argon2)?(\$argon2.+)$/, parseArgon2],
  // Werkzeug
  [
    /^pbkdf2:(sha\d+):(\d+)\$([!-#%-~]+)\$((?:[0-9a-f]{2})+)$/,
    (digest, rounds, salt, key) => describePbkdf2(digest, Number(rounds), text(salt), hex(key)),
  ],
  [
    /^scrypt:(\d+):(\d+):(\d+)\$([!-#%-~]+)\$([0-9a-f]{128})$/,
    (n, r, p, salt, key) => describeScrypt([n, r, p].map(Number), text(salt), hex(key)),
  ],
  // Passlib
  [
    /^\$pbkdf2(?:-(sha256|sha512))?\$(\d+)\$([./A-Za-z0-9]*)\$([./A-Za-z0-9]+)$/,
    (digest, rounds, salt, key) =>
      describePbkdf2(digest ?? "sha1", Number(rounds), base64(salt), base64(key)),
  ],
  // Django
  [
    /^pbkdf2_(sha1|sha256)\$(\d+)\$([!-#%-~]+)\$([+/A-Za-z0-9]+={0,2})$/,
    (digest, rounds, salt, key) => describePbkdf2(digest, Number(rounds), text(salt), base64(key)),
  ],
  [
    /^scrypt\$(\d+)\$([!-#%-~]+)\$(\d+)\$(\d+)\$([+/A-Za-z0-9]+={0,2})$/,
    (n, salt, r, p, key) => describeScrypt([n, r, p].map(Number), text(salt), base64(key)),
  ],
  [/^bcrypt_sha256\$(\$2.+)$/, parseBcryptSha256],
];

function parseHash(hash: string): ParsedHash | undefined {
  if (hash.length > MAX_HASH_LENGTH) return undefined;
  for (const [pattern, parse] of FORMATS) {
    const match = pattern.exec(hash);
    if (match) return parse(...match.slice(1));
  }
  return undefined;
}

/** Why a hash from another system cannot be stored, or nothing if it can. It does no hashing. */
export function findHashProblem(hash: string): HashProblem | undefined {
  const parsed = parseHash(hash);
  if (!parsed) return "malformed_hash";
  return parsed.tooCostly ? "hash_too_costly" : undefined;
}

/**
 * Takes the password exactly as typed, because none of the source systems normalised it.
 * A hash that `findHashProblem` refuses matches no password.
 */
export async function verifyImportedHash(hash: string, password: string): Promise<boolean> {
  const parsed = parseHash(hash);
  if (!parsed || parsed.tooCostly) return false;
  return parsed.verify(password);
}
