// Validates a logout token as OpenID Connect Back-Channel Logout 1.0 says in section 2.6.

import { createRemoteJWKSet, errors, type JWTPayload, type JWTVerifyGetKey, jwtVerify } from "jose";
import { z } from "zod";
import { LOGOUT_EVENT } from "@/contract/logouts";
import { Refusal } from "@/contract/reasons";
import { SECOND_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { readProviderMetadata, requireProvider } from "./provider";

export type LogoutToken = { issuer: string; jti: string; subject?: string; sid?: string };

const MAX_AGE_SECONDS = 600;
const CLOCK_TOLERANCE_SECONDS = 60;
/** Anyone can send a token with an unknown key, so the keys are fetched again at most this often. */
const KEYS_COOLDOWN_MS = 5 * SECOND_MS;
/** The specification only recommends the first. Some providers send the second, or none. */
const TYPES = /^(application\/)?(logout\+jwt|jwt)$/i;

const identifier = z.string().min(1);
const claimsSchema = z.object({
  jti: identifier,
  sub: identifier.optional(),
  sid: identifier.optional(),
  events: z.object({ [LOGOUT_EVENT]: z.object({}) }),
});

const keySetOf = perNode((): { url?: string; findKey?: JWTVerifyGetKey } => ({}));

export function invalidLogoutToken(problem: string): Refusal {
  return new Refusal("logout_token_invalid", { problem });
}

/** Finds a token's key among the provider's. A failure to fetch them is not the token's fault. */
function createKeyFinder(core: Core, url = ""): JWTVerifyGetKey {
  const keySet = keySetOf(core);
  return async (header, token) => {
    try {
      if (!keySet.findKey || keySet.url !== url) {
        const protocols = ["https:", new URL(requireProvider(core).issuer).protocol];
        if (!protocols.includes(new URL(url).protocol)) throw new Error("jwks_uri is not https");
        keySet.findKey = createRemoteJWKSet(new URL(url), { cooldownDuration: KEYS_COOLDOWN_MS });
        keySet.url = url;
      }
      return await keySet.findKey(header, token);
    } catch (error) {
      const faultsOfToken = [
        errors.JWKSNoMatchingKey,
        errors.JWKSMultipleMatchingKeys,
        errors.JOSENotSupported,
      ];
      if (faultsOfToken.some((fault) => error instanceof fault)) throw error;
      core.log.warn({ error }, "the identity provider's keys could not be fetched");
      throw new Refusal("provider_unavailable");
    }
  };
}

function readClaims(payload: JWTPayload, clientId: string): Omit<LogoutToken, "issuer"> {
  const hasOtherAudience = [payload.aud].flat().some((audience) => audience !== clientId);
  if (hasOtherAudience && payload.azp !== clientId) {
    throw invalidLogoutToken('it has another audience, and no "azp" that names this client');
  }
  if ("nonce" in payload) throw invalidLogoutToken('it has a "nonce" claim');
  const { data, error } = claimsSchema.safeParse(payload);
  if (error) {
    throw invalidLogoutToken(`its "${String(error.issues[0]?.path[0])}" claim is missing or wrong`);
  }
  if (!data.sub && !data.sid) throw invalidLogoutToken('it has neither "sub" nor "sid"');
  return { jti: data.jti, subject: data.sub, sid: data.sid };
}

/** Checks all that the token itself can show. Whether it was used before is for the caller. */
export async function verifyLogoutToken(core: Core, token: string): Promise<LogoutToken> {
  const { clientId } = requireProvider(core);
  const metadata = await readProviderMetadata(core);
  const { issuer, id_token_signing_alg_values_supported: algorithms = ["RS256"] } = metadata;
  const { payload, protectedHeader } = await jwtVerify(
    token,
    createKeyFinder(core, metadata.jwks_uri),
    {
      issuer,
      audience: clientId,
      algorithms: algorithms.filter((name) => name !== "none" && !name.startsWith("HS")),
      requiredClaims: ["exp"],
      maxTokenAge: MAX_AGE_SECONDS,
      clockTolerance: CLOCK_TOLERANCE_SECONDS,
      currentDate: core.clock.now(),
    },
  ).catch((error: unknown) => {
    // Some of the library's messages quote the token's header.
    throw error instanceof errors.JOSEError
      ? invalidLogoutToken(error.message.slice(0, 100))
      : error;
  });
  if (!TYPES.test(String(protectedHeader.typ ?? "jwt"))) {
    throw invalidLogoutToken('its "typ" is that of another kind of token');
  }
  return { issuer, ...readClaims(payload, clientId) };
}
