import { addMs, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { randomSecret } from "@/platform/crypto";

// A flow is the state of one visit to the provider. It is kept in an encrypted cookie, which ties
// it to one browser, lets any node finish it, and stores nothing for someone who never comes back.

const LIFETIME_MS = 10 * MINUTE_MS;

export type Intent =
  | { intent: "sign_in"; next: string | undefined }
  | { intent: "link" | "reauthenticate"; sessionId: number };

export type Flow = Intent & { state: string; nonce: string; verifier: string; startedAtMs: number };

/** A fresh sign-in at the provider. It is good until the session's secret is next replaced. */
export type ProviderProof = { identityId: string; sessionHash: string; startedAtMs: number };

type Sealed = { flow: Flow; proof: ProviderProof };

export function draftFlow(core: Core, intent: Intent): Flow {
  const secrets = { state: randomSecret(), nonce: randomSecret(), verifier: randomSecret() };
  return { ...intent, ...secrets, startedAtMs: core.clock.now().getTime() };
}

export function seal<Kind extends keyof Sealed>(
  core: Core,
  kind: Kind,
  value: Sealed[Kind],
): string {
  return core.keys.encrypt(JSON.stringify(value), `provider ${kind}`);
}

/** Nothing for a cookie that is missing or was not made here. */
export function unseal<Kind extends keyof Sealed>(
  core: Core,
  kind: Kind,
  cookie: string | undefined,
): Sealed[Kind] | undefined {
  try {
    return JSON.parse(core.keys.decrypt(cookie ?? "", `provider ${kind}`));
  } catch {
    return undefined;
  }
}

export function hasExpired(core: Core, { startedAtMs }: Flow | ProviderProof): boolean {
  return addMs(new Date(startedAtMs), LIFETIME_MS) <= core.clock.now();
}
