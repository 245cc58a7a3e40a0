import { parseHash } from "./hash-formats";

type HashProblem = "malformed_hash" | "hash_too_costly";

const MIN_HASH_LENGTH = 20;
const MAX_EXAMINED_LENGTH = 1024;

/** How systems write hashes, whatever the algorithm. */
const HASH_SHAPES = [
  // `$1$SALT$KEY`, `$y$j9T$SALT$KEY`, `4|$new$KEY`
  /^(?:U|\d\|)?\$[\w-]{1,20}[$,].*[./+A-Za-z0-9]{12}/,
  // `{MD5}KEY`, `{PBKDF2-SHA256}10000$SALT$KEY`
  /^\{[\w.-]{3,24}\}.*[./+A-Za-z0-9]{12}/,
  // `sha1$SALT$KEY`, `pbkdf2:sha3_256:1000$SALT$KEY`, `SCRAM-SHA-256$4096:SALT$KEY`
  /^[:$]?(?:unsalted_)?(?:md5|sha|pbkdf2|[bs]?crypt|argon2|scram)[\w-]*[$:].*[./+A-Za-z0-9]{16}/i,
  // A digest of 128 to 512 bits in hexadecimal: bare, as `KEY:SALT`, or as MySQL's `*KEY`
  /^(?:\*|0x|md5)?(?:[0-9a-f]{32}|[0-9a-f]{40}|[0-9a-f]{56}|[0-9a-f]{64}|[0-9a-f]{96}|[0-9a-f]{128})(?::.+)?$/i,
  // 160 bits or more in Base64, with capitals, small letters and digits
  /^(?=.*[A-Z])(?=.*[a-z])(?=.*\d)(?:[+/A-Za-z0-9]{26,}={1,2}|[+/A-Za-z0-9]{40,})$/,
];

/** Why a hash from another system cannot be stored, or nothing if it can. It does no hashing. */
export function findHashProblem(hash: string): HashProblem | undefined {
  const parsed = parseHash(hash);
  if (!parsed) return "malformed_hash";
  return parsed.tooCostly ? "hash_too_costly" : undefined;
}

/**
 * Whether a cell has the shape of a hash that Portero cannot check: another algorithm, or a known
 * one cut short. A bare digest looks like a random id, so ask the admin instead of assuming.
 */
export function looksLikeUnknownHash(cell: string): boolean {
  const text = cell.slice(0, MAX_EXAMINED_LENGTH);
  if (text.length < MIN_HASH_LENGTH || /\s/.test(text)) return false;
  return HASH_SHAPES.some((shape) => shape.test(text)) && !parseHash(cell);
}

/** Checks the password as it is given. A hash that `findHashProblem` refuses matches no password. */
export async function verifyImportedHash(hash: string, password: string): Promise<boolean> {
  const parsed = parseHash(hash);
  if (!parsed || parsed.tooCostly) return false;
  return parsed.verify(password);
}
