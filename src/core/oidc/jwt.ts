import type { JWTPayload } from "jose";
import { SECOND_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { readSigningKeys, SIGNING_ALGORITHM, toPrivateJwk } from "./signing-keys";

/**
 * Signs claims with the current key, and adds `iss`, `iat` and `exp`. `type` is the header's `typ`,
 * such as `logout+jwt`. Call it outside a transaction.
 */
export async function signJwt(
  core: Core,
  claims: JWTPayload,
  { type, lifetimeSeconds }: { type: string; lifetimeSeconds: number },
): Promise<string> {
  const { SignJWT } = await import("jose");
  const { current } = await readSigningKeys(core);
  const iat = Math.floor(core.clock.now().getTime() / SECOND_MS);
  return new SignJWT({ iss: core.config.appUrl, iat, exp: iat + lifetimeSeconds, ...claims })
    .setProtectedHeader({ alg: SIGNING_ALGORITHM, kid: current.kid, typ: type })
    .sign(toPrivateJwk(core, current));
}
