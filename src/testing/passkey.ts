import { generateKeyPairSync, hash, randomBytes, sign } from "node:crypto";
import { isoCBOR } from "@simplewebauthn/server/helpers";
import type { TestBrowser } from "./test-browser";

const USER_PRESENT = 0x01;
const USER_VERIFIED = 0x04;
const HAS_CREDENTIAL = 0x40;

type Quirks = { verified?: boolean; origin?: string; counter?: number; format?: string };
type Api = Pick<TestBrowser, "api">;

const encode = (bytes: Uint8Array | string) => Buffer.from(bytes).toString("base64url");

/** An authenticator with one ES256 key. Like a synced passkey, it leaves its counter at 0. */
export function createPasskey(appUrl: string) {
  const { privateKey, publicKey } = generateKeyPairSync("ec", { namedCurve: "P-256" });
  const rawId = randomBytes(16);
  const identity = { id: encode(rawId), rawId: encode(rawId), type: "public-key" as const };
  let userHandle: string;

  function authenticatorData(flags: number, { verified = true, counter = 0 }: Quirks) {
    const tail = Buffer.alloc(5);
    tail.writeUInt8(flags | USER_PRESENT | (verified ? USER_VERIFIED : 0));
    tail.writeUInt32BE(counter, 1);
    return Buffer.concat([hash("sha256", new URL(appUrl).hostname, "buffer"), tail]);
  }

  function attest(options: { challenge: string; user: { id: string } }, quirks: Quirks = {}) {
    userHandle = options.user.id;
    const { x = "", y = "" } = publicKey.export({ format: "jwk" });
    const coseKey = new Map<number, number | Uint8Array>()
      .set(1, 2)
      .set(3, -7)
      .set(-1, 1)
      .set(-2, Buffer.from(x, "base64url"))
      .set(-3, Buffer.from(y, "base64url"));
    const authData = Buffer.concat([
      authenticatorData(HAS_CREDENTIAL, quirks),
      Buffer.alloc(16),
      Buffer.from([0, rawId.length]),
      rawId,
      isoCBOR.encode(coseKey),
    ]);
    const { origin = appUrl, format: fmt = "none" } = quirks;
    const attestation = new Map(Object.entries({ fmt, attStmt: new Map(), authData }));
    const clientData = { type: "webauthn.create", challenge: options.challenge, origin };
    const response = {
      clientDataJSON: encode(JSON.stringify(clientData)),
      attestationObject: encode(isoCBOR.encode(attestation)),
    };
    return { credential: { ...identity, response } };
  }

  function answer({ challenge }: { challenge: string }, quirks: Quirks = {}) {
    const { origin = appUrl } = quirks;
    const clientData = JSON.stringify({ type: "webauthn.get", challenge, origin });
    const data = authenticatorData(0, quirks);
    const signed = Buffer.concat([data, hash("sha256", clientData, "buffer")]);
    const response = {
      clientDataJSON: encode(clientData),
      authenticatorData: encode(data),
      signature: encode(sign("sha256", signed, privateKey)),
      userHandle,
    };
    return { credential: { ...identity, response } };
  }

  return {
    attest,
    answer,
    async enrol({ api }: Api, name?: string) {
      const options = await api.account.passkeys.begin.mutate();
      return api.account.passkeys.confirm.mutate({ ...attest(options), name });
    },
    async signIn({ api }: Api, quirks?: Quirks) {
      const options = await api.auth.passkey.beginLogin.mutate();
      return api.auth.passkey.login.mutate(answer(options, quirks));
    },
  };
}
