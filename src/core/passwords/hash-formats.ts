import { createHmac, hash as digestOnce } from "node:crypto";
import { CRYPT_ALPHABET } from "./crypt";
import {
  describeCrypt,
  describeLdapSha,
  describePbkdf2,
  describeScrypt,
  type ParsedHash,
  parseArgon2,
  parseBcrypt,
  withPrehash,
} from "./hash-algorithms";

/** The width of the database column. */
const MAX_HASH_LENGTH = 512;
const DEFAULT_SHA_CRYPT_ROUNDS = "5000";
const ASP_NET_DIGESTS = ["sha1", "sha256", "sha512"];
const ASP_NET_KEY_BYTES = [16, 32, 64];

const text = (value = ""): Buffer => Buffer.from(value);
const hex = (value = ""): Buffer => Buffer.from(value, "hex");
/** Passlib writes `.` for `+`. */
const base64 = (value = ""): Buffer => Buffer.from(value.replaceAll(".", "+"), "base64");

/** Takes `$6$rounds=10000$SALT$CHECKSUM`, where the rounds are optional. `$5$` is SHA-256. */
function parseShaCrypt(hash: string): ParsedHash | undefined {
  const [, id, rounds = DEFAULT_SHA_CRYPT_ROUNDS, salt, checksum] =
    /^\$([56])\$(?:rounds=([1-9]\d{3,})\$)?(?!rounds=)([!-#%-~]{0,16})\$([./A-Za-z0-9]+)$/.exec(
      hash,
    ) ?? [];
  if (salt === undefined || checksum?.length !== (id === "6" ? 86 : 43)) return undefined;
  const digest = id === "6" ? "sha512" : "sha256";
  return describeCrypt({ scheme: "sha-crypt", digest, salt, rounds: Number(rounds) }, checksum);
}

/** Takes `$P$`, `$H$` or `$S$`, one character for the cost, eight of salt, and the checksum. */
function parsePhpass(hash: string): ParsedHash | undefined {
  const [, id, cost = "", salt, checksum] =
    /^\$([PHS])\$([5-9A-S])([./A-Za-z0-9]{8})([./A-Za-z0-9]+)$/.exec(hash) ?? [];
  if (!salt || checksum?.length !== (id === "S" ? 43 : 22)) return undefined;
  const digest = id === "S" ? "sha512" : "md5";
  const rounds = 2 ** CRYPT_ALPHABET.indexOf(cost);
  return describeCrypt({ scheme: "phpass", digest, salt, rounds }, checksum);
}

/** WordPress's forms trim a password, and put a backslash before each quote and backslash. */
function withWordPressEscaping(inner: ParsedHash | undefined): ParsedHash | undefined {
  if (!inner) return undefined;
  const trim = (password: string): string => password.replace(/^[ \t\r\n]+|[ \t\r\n]+$/g, "");
  return {
    tooCostly: inner.tooCostly,
    verify: async (password) => {
      const escaped = trim(password).replace(/['"\\]/g, "\\$&");
      return (await inner.verify(password)) || (escaped !== password && inner.verify(escaped));
    },
    ignoresPartOf: (password) => trim(password) !== password,
  };
}

function prehashAsWordPress(password: string): string {
  return createHmac("sha384", "wp-sha384").update(password).digest("base64");
}

/** A zero byte, 16 bytes of salt and 32 of key. */
function parseAspNetV2(value: Buffer): ParsedHash | undefined {
  if (value[0] !== 0) return undefined;
  return describePbkdf2("sha1", 1000, value.subarray(1, 17), value.subarray(17), 32);
}

/** The byte 1, then the digest, iterations and salt's length in 32 bits each, the salt and the key. */
function parseAspNetV3(value: Buffer): ParsedHash | undefined {
  const digest = ASP_NET_DIGESTS[value.readUInt32BE(1)];
  const saltBytes = value.readUInt32BE(9);
  const [salt, key] = [value.subarray(13, 13 + saltBytes), value.subarray(13 + saltBytes)];
  if (!digest || saltBytes < 16 || !ASP_NET_KEY_BYTES.includes(key.length)) return undefined;
  return describePbkdf2(digest, value.readUInt32BE(5), salt, key, key.length);
}

function parseLdapSha(salted: string, bits: string, encoded: string): ParsedHash | undefined {
  // The salt may have any length, so only the padding can show that a cell was cut short.
  if (encoded.length % 4 !== 0) return undefined;
  return describeLdapSha(`sha${bits || 1}`, salted !== "", base64(encoded));
}

type Format = [pattern: RegExp, parse: (...groups: string[]) => ParsedHash | undefined];

const FORMATS: Format[] = [
  // PHP: `$2y$…` and `$argon2id$…`, also behind the prefixes of Django and Nextcloud (`3|`)
  [/^(?:bcrypt\$|1\|)?(\$2.+)$/, parseBcrypt],
  [/^(?:argon2|[23]\|)?(\$argon2.+)$/, parseArgon2],
  // Werkzeug: `pbkdf2:sha256:600000$SALT$HEX` and `scrypt:32768:8:1$SALT$HEX`
  [
    /^pbkdf2:(sha\d+):(\d+)\$([!-#%-~]+)\$((?:[0-9a-f]{2})+)$/,
    (digest, rounds, salt, key) => describePbkdf2(digest, Number(rounds), text(salt), hex(key)),
  ],
  [
    /^scrypt:(\d+):(\d+):(\d+)\$([!-#%-~]+)\$([0-9a-f]{128})$/,
    (n, r, p, salt, key) => describeScrypt([n, r, p].map(Number), text(salt), hex(key)),
  ],
  // Passlib: `$pbkdf2-sha512$25000$SALT$KEY`
  [
    /^\$pbkdf2(?:-(sha256|sha512))?\$(\d+)\$([./A-Za-z0-9]*)\$([./A-Za-z0-9]+)$/,
    (digest, rounds, salt, key) =>
      describePbkdf2(digest ?? "sha1", Number(rounds), base64(salt), base64(key)),
  ],
  // Django: `pbkdf2_sha256$600000$SALT$KEY`, `scrypt$16384$SALT$8$1$KEY`, `bcrypt_sha256$$2b$…`
  [
    /^pbkdf2_(sha1|sha256)\$(\d+)\$([!-#%-~]+)\$([+/A-Za-z0-9]+={0,2})$/,
    (digest, rounds, salt, key) => describePbkdf2(digest, Number(rounds), text(salt), base64(key)),
  ],
  [
    /^scrypt\$(\d+)\$([!-#%-~]+)\$(\d+)\$(\d+)\$([+/A-Za-z0-9]+={0,2})$/,
    (n, salt, r, p, key) => describeScrypt([n, r, p].map(Number), text(salt), base64(key)),
  ],
  [
    /^bcrypt_sha256\$(\$2.+)$/,
    (hash) => withPrehash(parseBcrypt(hash), (password) => digestOnce("sha256", password)),
  ],
  // Moodle and Linux: `$6$…`
  [/^(\$[56]\$.+)$/, parseShaCrypt],
  // WordPress: `$P$…`, and `$wp$2y$…` since 6.8
  [/^(\$P\$.+)$/, (hash) => withWordPressEscaping(parsePhpass(hash))],
  [
    /^\$wp(\$2.+)$/,
    (hash) => withWordPressEscaping(withPrehash(parseBcrypt(hash), prehashAsWordPress)),
  ],
  // Drupal 7 and phpBB: `$S$…` and `$H$…`. `U$S$…` was made from Drupal 6's MD5 of the password.
  [/^(\$[SH]\$.+)$/, parsePhpass],
  [
    /^U(\$[SPH]\$.+)$/,
    (hash) => withPrehash(parsePhpass(hash), (password) => digestOnce("md5", password)),
  ],
  // ASP.NET Identity, in Base64: version 3 begins `AQAAAA`, and version 2 has 68 characters
  [/^(AQAAAA[+/A-Za-z0-9]{54,}={0,2})$/, (encoded) => parseAspNetV3(base64(encoded))],
  [/^(A[+/A-Za-z0-9]{65}==)$/, (encoded) => parseAspNetV2(base64(encoded))],
  // LDAP: `{SSHA}BASE64`, `{SSHA512}BASE64`, `{SHA}BASE64`, and `{CRYPT}$6$…` around another format
  [/^\{(S?)SHA(256|384|512|)\}([+/A-Za-z0-9]+={0,2})$/i, parseLdapSha],
  [/^\{(?:CRYPT|BCRYPT|ARGON2)\}(\$.+)$/i, parseHash],
];

/** Returns nothing for text that is not a whole hash in one of the formats above. */
export function parseHash(hash: string): ParsedHash | undefined {
  if (hash.length > MAX_HASH_LENGTH) return undefined;
  for (const [pattern, parse] of FORMATS) {
    const match = pattern.exec(hash);
    if (match) return parse(...match.slice(1));
  }
  return undefined;
}
