import { generateKeyPair, type JsonWebKey } from "node:crypto";
import { promisify } from "node:util";
import { desc } from "drizzle-orm";
import { createBatcher } from "@/platform/batcher";
import { addMs, DAY_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { randomSecret } from "@/platform/crypto";
import { oidcSigningKeys } from "@/platform/db/schema/oidc";

export const SIGNING_ALGORITHM = "RS256";
/** How long a key stays published after the next one took over, for ID tokens sent as hints. */
const RETIRED_KEY_LIFETIME_MS = 30 * DAY_MS;

export type SigningKeyRow = typeof oidcSigningKeys.$inferSelect;
export type SigningKey = SigningKeyRow & {
  state: "next" | "current" | "retired";
  /** When it leaves the key set. Null until there is a key to follow it. */
  publishedUntil: Date | null;
};
export type SigningKeys = { current: SigningKey; published: SigningKey[] };
export type SigningJwk = JsonWebKey & { kid: string };

const contextOf = (kid: string): string => `signing key ${kid}`;

/** Makes a key, and returns it encrypted. */
export async function generateSigningKey(
  core: Core,
): Promise<Pick<SigningKeyRow, "kid" | "encryptedKey">> {
  const { privateKey } = await promisify(generateKeyPair)("rsa", { modulusLength: 2048 });
  const kid = randomSecret(12);
  const jwk = JSON.stringify(privateKey.export({ format: "jwk" }));
  return { kid, encryptedKey: core.keys.encrypt(jwk, contextOf(kid)) };
}

export function toPrivateJwk(core: Core, { kid, encryptedKey }: SigningKeyRow): SigningJwk {
  const jwk: JsonWebKey = JSON.parse(core.keys.decrypt(encryptedKey, contextOf(kid)));
  return { ...jwk, kid, alg: SIGNING_ALGORITHM, use: "sig" };
}

/** The published keys, newest first. There are none until one is first needed. */
export async function listSigningKeys(core: Core): Promise<SigningKey[]> {
  const rows = await core.db
    .select()
    .from(oidcSigningKeys)
    .orderBy(desc(oidcSigningKeys.generation));
  const now = core.clock.now();
  // The oldest key signs whatever its time says, since the clock of another node may be ahead.
  const current = rows.findIndex((row, index) => row.signsFrom <= now || index === rows.length - 1);
  return rows
    .map((row, index): SigningKey => {
      const replacedAt = rows[index - 1]?.signsFrom;
      return {
        ...row,
        state: index < current ? "next" : index === current ? "current" : "retired",
        publishedUntil: replacedAt ? addMs(replacedAt, RETIRED_KEY_LIFETIME_MS) : null,
      };
    })
    .filter(({ publishedUntil }) => !publishedUntil || publishedUntil > now);
}

async function readOrCreateSigningKeys(core: Core): Promise<SigningKeys> {
  const published = await listSigningKeys(core);
  const current = published.find(({ state }) => state === "current");
  if (current) return { current, published };
  const now = core.clock.now();
  const first = { generation: 1, createdAt: now, signsFrom: now };
  await core.db
    .insert(oidcSigningKeys)
    .ignore()
    .values({ ...first, ...(await generateSigningKey(core)) });
  return readOrCreateSigningKeys(core);
}

const batcherOf = perNode((core) =>
  createBatcher(async (calls: undefined[]) => {
    const keys = await readOrCreateSigningKeys(core);
    return calls.map(() => keys);
  }),
);

/** Reads the keys, never from a cache, and makes the first one. Call it outside a transaction. */
export function readSigningKeys(core: Core): Promise<SigningKeys> {
  return batcherOf(core)(undefined);
}

/** The public half of each published key, as a JWK set. */
export async function readPublicKeySet(core: Core): Promise<{ keys: SigningJwk[] }> {
  const { published } = await readSigningKeys(core);
  const keys = published.map((key) => {
    const { kty, n, e, kid, alg, use } = toPrivateJwk(core, key);
    return { kty, n, e, kid, alg, use };
  });
  return { keys };
}
