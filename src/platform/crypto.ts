import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  hash,
  randomBytes,
  randomInt,
  timingSafeEqual,
} from "node:crypto";

const IV_BYTES = 12;
const TAG_BYTES = 16;
// No 0, 1, i, l or o: people read these codes aloud and copy them from paper.
const READABLE_ALPHABET = "23456789abcdefghjkmnpqrstuvwxyz";

export function randomSecret(bytes = 32): string {
  return randomBytes(bytes).toString("base64url");
}

/** Groups of four characters, each group worth 19.8 bits. */
export function randomReadableCode(groups: number): string {
  const pick = (): string => READABLE_ALPHABET.charAt(randomInt(READABLE_ALPHABET.length));
  return Array.from({ length: groups }, () => pick() + pick() + pick() + pick()).join("-");
}

export function sha256(text: string): string {
  return hash("sha256", text, "hex");
}

export function hmac(key: string, text: string): string {
  return createHmac("sha256", key).update(text).digest("hex");
}

export function secretsEqual(left: string, right: string): boolean {
  return timingSafeEqual(hash("sha256", left, "buffer"), hash("sha256", right, "buffer"));
}

/** AES-256-GCM. `context` is authenticated, so a value cannot be moved to another row. */
export function encrypt(hexKey: string, text: string, context: string): string {
  const iv = randomBytes(IV_BYTES);
  const cipher = createCipheriv("aes-256-gcm", Buffer.from(hexKey, "hex"), iv);
  cipher.setAAD(Buffer.from(context));
  const body = Buffer.concat([cipher.update(text, "utf8"), cipher.final()]);
  return Buffer.concat([iv, cipher.getAuthTag(), body]).toString("base64url");
}

export function decrypt(hexKey: string, encrypted: string, context: string): string {
  const bytes = Buffer.from(encrypted, "base64url");
  const decipher = createDecipheriv(
    "aes-256-gcm",
    Buffer.from(hexKey, "hex"),
    bytes.subarray(0, IV_BYTES),
    { authTagLength: TAG_BYTES },
  );
  decipher.setAAD(Buffer.from(context));
  decipher.setAuthTag(bytes.subarray(IV_BYTES, IV_BYTES + TAG_BYTES));
  const body = bytes.subarray(IV_BYTES + TAG_BYTES);
  return Buffer.concat([decipher.update(body), decipher.final()]).toString("utf8");
}
