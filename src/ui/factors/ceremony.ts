import type { Inputs, Outputs } from "@/ui/api/client";
import { PasskeyUnfinished } from "@/ui/api/failure";
import { useHydrated } from "@/ui/kit/use-hydrated";

export type PasskeyAnswer = Inputs["auth"]["passkey"]["login"];
type RequestOptions = Outputs["auth"]["passkey"]["beginLogin"];
type CreationOptions = Outputs["account"]["passkeys"]["begin"];
type Attestation = Inputs["account"]["passkeys"]["confirm"]["credential"];

const loadLibrary = () => import("@simplewebauthn/browser");

/** Whether passkeys work here. They need https or localhost, and a host name, not an IP address. */
export function useCanUsePasskeys(): boolean {
  // Most browsers can, so the server's HTML assumes it and the page does not jump.
  if (!useHydrated()) return true;
  return "PublicKeyCredential" in window && !/^[\d.]+$|:/.test(location.hostname);
}

function throwPasskeyError(error: unknown): never {
  const alreadyAdded = (error as Error).name === "InvalidStateError";
  const data = { reason: "passkey_exists" };
  throw alreadyAdded ? Object.assign(new Error(data.reason), { data }) : new PasskeyUnfinished();
}

export async function createPasskey(optionsJSON: CreationOptions): Promise<Attestation> {
  return (await loadLibrary()).startRegistration({ optionsJSON }).catch(throwPasskeyError);
}

/** Opens the browser's passkey prompt. */
export async function askForPasskey(optionsJSON: RequestOptions): Promise<PasskeyAnswer> {
  const { startAuthentication } = await loadLibrary();
  return { credential: await startAuthentication({ optionsJSON }).catch(throwPasskeyError) };
}

/** Offers passkeys among the email field's suggestions, until one is chosen or `signal` aborts. */
export async function offerAutofill(
  begin: () => Promise<RequestOptions>,
  signal: AbortSignal,
): Promise<PasskeyAnswer | undefined> {
  if (!(await window.PublicKeyCredential?.isConditionalMediationAvailable?.())) return undefined;
  // Every visit to the sign-in page comes this far, so the library loads only after a choice.
  const { challenge, rpId, userVerification } = await begin();
  const bytes = atob(challenge.replaceAll("-", "+").replaceAll("_", "/"));
  const { id, response } = (await navigator.credentials.get({
    mediation: "conditional",
    publicKey: {
      challenge: Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)),
      rpId,
      userVerification,
    },
    signal,
  })) as PublicKeyCredential & { response: AuthenticatorAssertionResponse };

  const { bufferToBase64URLString: encode } = await loadLibrary();
  const encoded = {
    clientDataJSON: encode(response.clientDataJSON),
    authenticatorData: encode(response.authenticatorData),
    signature: encode(response.signature),
    userHandle: response.userHandle && encode(response.userHandle),
  };
  return { credential: { id, rawId: id, type: "public-key", response: encoded } };
}
