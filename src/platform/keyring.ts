import { asc, eq } from "drizzle-orm";
import { decrypt, encrypt, hmac, secretsEqual } from "./crypto";
import type { Db } from "./db/client";
import { keyGenerations } from "./db/schema/system";
import { OperatorError } from "./operator-error";

/** Writes with the current secret, and reads what any earlier one wrote. */
export type Keyring = {
  /** By generation, as iron-session takes them. */
  cookiePasswords: Record<string, string>;
  encrypt(text: string, context: string): string;
  decrypt(encrypted: string, context: string): string;
  sign(text: string): string;
  /** The signature under each secret, the current one first: finds rows that any of them keyed. */
  signWithEach(text: string): string[];
  verify(text: string, signature: string): boolean;
};

const RETIRED_CONTEXT = "retired root key";

const rootOf = (secret: string): string => hmac(secret, "portero root key");
const fingerprintOf = (root: string): string => hmac(root, "fingerprint");
const encryptionKeyOf = (root: string): string => hmac(root, "encryption");

export function secretFingerprint(secret: string): string {
  return fingerprintOf(rootOf(secret));
}

/**
 * Derives the keys from SESSION_SECRET, inside a transaction. It adopts an empty database, and
 * rotates when given both secrets.
 */
export async function openKeyring(db: Db, secret: string, previous?: string): Promise<Keyring> {
  const root = rootOf(secret);
  const fingerprint = fingerprintOf(root);
  await db.insert(keyGenerations).ignore().values({ generation: 1, fingerprint });
  const rows = await db
    .select()
    .from(keyGenerations)
    .orderBy(asc(keyGenerations.generation))
    .for("update");
  const latest = rows.at(-1);

  if (latest && latest.fingerprint !== fingerprint) {
    if (!previous || secretFingerprint(previous) !== latest.fingerprint) {
      throw new OperatorError(
        "SESSION_SECRET is not the secret that this database uses: set it to that secret or, to rotate, give that secret as SESSION_SECRET_PREVIOUS.",
      );
    }
    await db
      .update(keyGenerations)
      .set({ encryptedRoot: encrypt(encryptionKeyOf(root), rootOf(previous), RETIRED_CONTEXT) })
      .where(eq(keyGenerations.generation, latest.generation));
    await db.insert(keyGenerations).values({ generation: latest.generation + 1, fingerprint });
    return openKeyring(db, secret);
  }

  const roots = new Map<string, string>();
  let newer = root;
  for (const { generation, encryptedRoot } of rows.toReversed()) {
    if (encryptedRoot) newer = decrypt(encryptionKeyOf(newer), encryptedRoot, RETIRED_CONTEXT);
    roots.set(String(generation), newer);
  }
  return createKeyring(roots, String(latest?.generation));
}

function createKeyring(roots: Map<string, string>, current: string): Keyring {
  const derive = (purpose: string): Record<string, string> =>
    Object.fromEntries([...roots].map(([generation, root]) => [generation, hmac(root, purpose)]));
  const encryptionKeys = new Map(Object.entries(derive("encryption")));
  const signingKeys = new Map(Object.entries(derive("signing")));

  function keyOf(keys: Map<string, string>, generation: string): string {
    const key = keys.get(generation);
    if (!key) throw new Error("SESSION_SECRET was rotated after this node started: restart it");
    return key;
  }

  return {
    cookiePasswords: derive("cookie"),
    encrypt: (text, context) =>
      `${current}.${encrypt(keyOf(encryptionKeys, current), text, context)}`,
    decrypt(encrypted, context) {
      const [generation = "", body = ""] = encrypted.split(".");
      return decrypt(keyOf(encryptionKeys, generation), body, context);
    },
    sign: (text) => `${current}.${hmac(keyOf(signingKeys, current), text)}`,
    signWithEach: (text) =>
      [...signingKeys]
        .sort(([left], [right]) => Number(right) - Number(left))
        .map(([generation, key]) => `${generation}.${hmac(key, text)}`),
    verify(text, signature) {
      const [generation = ""] = signature.split(".");
      const key = signingKeys.get(generation);
      return key !== undefined && secretsEqual(`${generation}.${hmac(key, text)}`, signature);
    },
  };
}
