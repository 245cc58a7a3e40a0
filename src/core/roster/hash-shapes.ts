// Tells a password hash from other text by its shape, also where Portero cannot check it.

const MIN_HASH_LENGTH = 20;

/** Names its scheme: `$y$j9T$…`, `{CRYPT}…`, `sha1$salt$…`, `sha256:1000:…` or `2|$…`. */
const MARKED_HASH =
  /^(?:\d\||[A-Z])?(?:\$[\w-]{1,24}[$,]|\{[A-Za-z][\w.-]{1,24}\}|[\w-]{0,16}(?:sha|md5|crypt|pbkdf|argon)[\w-]{0,16}[$:])\S{16,}$/i;
/** A digest in hexadecimal, alone or as in MySQL's `*…` and Joomla's `digest:salt`. */
const HEX_DIGEST = /^(?:\*|0x|\d\|)?(?:[0-9a-f]{8}){4,}(?:[:|$]\S+)?$/i;
/** Base64 of 16 bytes or more. Padding or its length sets it apart from a generated password. */
const BASE64_DIGEST = /^(?:[A-Za-z0-9+/]{22,}={1,2}|[A-Za-z0-9+/.]{43,})(?:[:|$]\S+)?$/;

export function isMarkedHash(text: string): boolean {
  return text.length >= MIN_HASH_LENGTH && MARKED_HASH.test(text);
}

/** Identifiers look like this too, so the heading has a say. */
export function isBareDigest(text: string): boolean {
  return text.length >= MIN_HASH_LENGTH && (HEX_DIGEST.test(text) || BASE64_DIGEST.test(text));
}
