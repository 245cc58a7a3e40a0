import type {
  AuthenticatorTransportFuture,
  PublicKeyCredentialCreationOptionsJSON,
  PublicKeyCredentialRequestOptionsJSON,
} from "@simplewebauthn/server";
import type { Assertion, Attestation } from "@/contract/passkeys";
import { signInNameOf } from "@/contract/sign-in-names";
import type { User } from "@/contract/users";
import { readOrganisation } from "@/core/organisation/read";
import type { Core } from "@/platform/core";
import type { Tx } from "@/platform/db/transaction";
import { type Binding, issueChallenge, spendChallenge } from "./challenges";
import { type Credential, findPasskey, listPasskeys, markPasskeyUsed } from "./passkeys";

export type CreationOptions = PublicKeyCredentialCreationOptionsJSON;
export type RequestOptions = PublicKeyCredentialRequestOptionsJSON;

const PROMPT_TIMEOUT_MS = 300_000;
/** EdDSA, ES256 and RS256. */
const ALGORITHMS = [-8, -7, -257];
const MAX_PUBLIC_KEY_BYTES = 1500;

// The library brings certificate parsers that are slow to load, and most commands never need it.
const loadLibrary = () => import("@simplewebauthn/server");

const relyingPartyOf = (core: Core): string => new URL(core.config.appUrl).hostname;
const fromBase64Url = (text: string): string => Buffer.from(text, "base64url").toString();

async function describeCredentials(
  core: Core,
  userId: string,
): Promise<Array<{ id: string; transports: AuthenticatorTransportFuture[] }>> {
  return (await listPasskeys(core, userId)).map(({ credentialId, transports }) => ({
    id: credentialId,
    transports: transports as AuthenticatorTransportFuture[],
  }));
}

/** What registration and authentication both expect. The challenge is checked when it is spent. */
function expectationsOf(core: Core) {
  return {
    expectedChallenge: (): boolean => true,
    expectedOrigin: core.config.appUrl,
    expectedRPID: relyingPartyOf(core),
    requireUserVerification: true,
  };
}

function spendAnsweredChallenge(
  tx: Tx,
  { response }: Assertion | Attestation,
  binding: Binding,
): Promise<boolean> {
  const { challenge } = JSON.parse(fromBase64Url(response.clientDataJSON));
  return spendChallenge(tx, typeof challenge === "string" ? fromBase64Url(challenge) : "", binding);
}

/**
 * The options for creating a passkey. User verification is required from the start: whoever found a
 * security key that had been added without a PIN could give it one, and sign in with it alone.
 */
export async function askForAttestation(
  core: Core,
  user: User,
  binding: Binding,
): Promise<CreationOptions> {
  return (await loadLibrary()).generateRegistrationOptions({
    rpName: (await readOrganisation(core)).name,
    rpID: relyingPartyOf(core),
    userID: new TextEncoder().encode(user.id),
    userName: signInNameOf(user),
    userDisplayName: user.name,
    challenge: issueChallenge(core, binding),
    timeout: PROMPT_TIMEOUT_MS,
    excludeCredentials: await describeCredentials(core, user.id),
    authenticatorSelection: { residentKey: "required", userVerification: "required" },
    supportedAlgorithmIDs: ALGORITHMS,
  });
}

/**
 * Whether the attestation is free of certificates. Checking one would fetch the URLs that it names.
 */
async function hasNoCertificate({ response }: Attestation): Promise<boolean> {
  const { decodeAttestationObject, isoBase64URL } = await import("@simplewebauthn/server/helpers");
  const decoded = decodeAttestationObject(isoBase64URL.toBuffer(response.attestationObject));
  const format = decoded.get("fmt");
  return format === "none" || (format === "packed" && !decoded.get("attStmt").get("x5c"));
}

/** The new credential, or nothing if the answer is wrong. */
export async function spendAttestation(
  tx: Tx,
  attestation: Attestation,
  binding: Binding,
): Promise<Credential | undefined> {
  if (!(await hasNoCertificate(attestation).catch(() => false))) return undefined;
  const { transports = [], ...response } = attestation.response;
  const result = await (await loadLibrary())
    .verifyRegistrationResponse({
      ...expectationsOf(tx),
      response: { ...attestation, response, clientExtensionResults: {} },
      supportedAlgorithmIDs: ALGORITHMS,
    })
    .catch(() => undefined);
  if (!result?.verified) return undefined;
  const { id, publicKey, counter } = result.registrationInfo.credential;
  if (id !== attestation.id || publicKey.length > MAX_PUBLIC_KEY_BYTES) return undefined;
  if (!(await spendAnsweredChallenge(tx, attestation, binding))) return undefined;
  const encodedKey = Buffer.from(publicKey).toString("base64url");
  return { credentialId: id, publicKey: encodedKey, signCount: counter, transports };
}

/**
 * The options for signing with a passkey. Without a user, the browser offers all that it has for
 * this site.
 */
export async function askForAssertion(
  core: Core,
  binding: Binding,
  userId?: string,
): Promise<RequestOptions> {
  return {
    rpId: relyingPartyOf(core),
    challenge: Buffer.from(issueChallenge(core, binding)).toString("base64url"),
    timeout: PROMPT_TIMEOUT_MS,
    userVerification: "required",
    allowCredentials: (userId ? await describeCredentials(core, userId) : []).map((descriptor) => ({
      ...descriptor,
      type: "public-key",
    })),
  };
}

/**
 * Verifies a passkey's answer, for a locked user. It rereads the passkey, so a removed one fails.
 */
export async function spendAssertion(
  tx: Tx,
  userId: string,
  assertion: Assertion,
  binding: Binding,
): Promise<boolean> {
  const passkey = await findPasskey(tx, assertion.id);
  if (passkey?.userId !== userId) return false;
  const { userHandle, ...response } = assertion.response;
  if (userHandle && fromBase64Url(userHandle) !== userId) return false;
  const publicKey = new Uint8Array(Buffer.from(passkey.publicKey, "base64url"));
  const result = await (await loadLibrary())
    .verifyAuthenticationResponse({
      ...expectationsOf(tx),
      response: { ...assertion, response, clientExtensionResults: {} },
      credential: { id: passkey.credentialId, publicKey, counter: passkey.signCount },
    })
    .catch(() => undefined);
  if (!result?.verified || !(await spendAnsweredChallenge(tx, assertion, binding))) return false;
  await markPasskeyUsed(tx, passkey.id, result.authenticationInfo.newCounter);
  return true;
}
