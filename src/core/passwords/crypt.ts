import { hash } from "node:crypto";

// Two schemes that node:crypto lacks, as loops over its digests. They block, so they run in
// crypt.worker.ts. The `unixcrypt` package gets passwords of 64 or 128 bytes wrong.

export type CryptSettings = {
  scheme: "sha-crypt" | "phpass";
  digest: "md5" | "sha256" | "sha512";
  salt: string;
  rounds: number;
};

export const CRYPT_ALPHABET = "./0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";

const EMPTY = Buffer.alloc(0);

/** crypt(3)'s Base64, which takes the lowest bits first. */
function encodeCryptBase64(bytes: Buffer): string {
  let text = "";
  for (let start = 0; start < bytes.length; start += 3) {
    const size = Math.min(3, bytes.length - start);
    const group = bytes.readUIntLE(start, size);
    for (let at = 0; at <= size; at++) text += CRYPT_ALPHABET[(group >> (6 * at)) & 63];
  }
  return text;
}

function digestParts(digest: string, parts: Buffer[]): Buffer {
  return hash(digest, Buffer.concat(parts), "buffer");
}

/** SHA-crypt writes a byte from each third of the digest in turn, rotating their order. */
function reorderShaCryptBytes(bytes: Buffer): Buffer {
  const third = Math.floor(bytes.length / 3);
  const rotation = bytes.length === 64 ? 1 : 2;
  const interleaved = Array.from({ length: third }, (_, group) =>
    [2, 1, 0].map((place) => bytes.readUInt8(group + third * ((place + group * rotation) % 3))),
  );
  return Buffer.from([...interleaved.flat(), ...bytes.subarray(3 * third)]);
}

/** Ulrich Drepper's "Unix crypt using SHA-256 and SHA-512": `$5$` and `$6$`. */
function computeShaCrypt(password: Buffer, salt: Buffer, settings: CryptSettings): Buffer {
  const digest = (...parts: Buffer[]): Buffer => digestParts(settings.digest, parts);
  const digestRepeated = (part: Buffer, times: number): Buffer =>
    Buffer.alloc(part.length, digest(Buffer.alloc(part.length * times, part)));

  const alternate = digest(password, salt, password);
  const parts = [password, salt, Buffer.alloc(password.length, alternate)];
  for (let bits = password.length; bits > 0; bits >>= 1) {
    parts.push(bits & 1 ? alternate : password);
  }
  let result = digest(...parts);

  const passwordBytes = digestRepeated(password, password.length);
  const saltBytes = digestRepeated(salt, 16 + result.readUInt8(0));
  for (let round = 0; round < settings.rounds; round++) {
    result = digest(
      round % 2 ? passwordBytes : result,
      round % 3 ? saltBytes : EMPTY,
      round % 7 ? passwordBytes : EMPTY,
      round % 2 ? result : passwordBytes,
    );
  }
  return reorderShaCryptBytes(result);
}

/** Openwall's portable hash (`$P$`), which Drupal 7 uses with SHA-512 (`$S$`). */
function computePhpass(password: Buffer, salt: Buffer, settings: CryptSettings): Buffer {
  let result = salt;
  for (let round = 0; round <= settings.rounds; round++) {
    result = digestParts(settings.digest, [result, password]);
  }
  return result;
}

/** The checksum, which is what follows the salt in a stored hash. */
export function computeCryptChecksum(password: string, settings: CryptSettings): string {
  const compute = settings.scheme === "phpass" ? computePhpass : computeShaCrypt;
  return encodeCryptBase64(compute(Buffer.from(password), Buffer.from(settings.salt), settings));
}
