import * as openid from "openid-client";
import { type Reason, Refusal } from "@/contract/reasons";
import { HOUR_MS, SECOND_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { findDatabaseError } from "@/platform/db/errors";
import type { Config } from "@/platform/env";
import {
  addUserinfo,
  type ClaimSet,
  type Claims,
  hasEmailAndVerdict,
  needsUserinfo,
  type Person,
  readGroups,
  readPerson,
} from "./claims";
import type { Flow } from "./flow";
import { findOwnerId, identityIdOf } from "./identities";

type Settings = NonNullable<Config["oidc"]>;

const CALLBACK_PATH = "/auth/oidc/callback";
const TIMEOUT_SECONDS = 5;
/**
 * How long the discovery document is reused for a redirect. It is short, so that a user learns from
 * Portero that the provider is down.
 */
const FRESH_FOR_START_MS = 5 * SECOND_MS;
const FRESH_FOR_ANSWER_MS = HOUR_MS;
const OUTAGE_CODES = [
  "OAUTH_TIMEOUT",
  "OAUTH_RESPONSE_IS_NOT_CONFORM",
  "OAUTH_RESPONSE_IS_NOT_JSON",
];

const discoveredOf = perNode((): { atMs?: number; result?: Promise<openid.Configuration> } => ({}));

export function requireProvider(core: Core): Settings {
  if (!core.config.oidc) throw new Refusal("provider_not_configured");
  return core.config.oidc;
}

function authenticateWith(secret: string): openid.ClientAuth {
  return (server, ...rest) => {
    const inBody = server.token_endpoint_auth_methods_supported?.includes("client_secret_post");
    return (inBody ? openid.ClientSecretPost : openid.ClientSecretBasic)(secret)(server, ...rest);
  };
}

/** Logs the cause for the operator, and returns a refusal that tells the user only the reason. */
function logAndRefuse(core: Core, reason: Reason, error: unknown): Refusal {
  const { error: answer, cause } = error as { error?: unknown; cause?: unknown };
  const detail = cause instanceof Error ? cause.message : String(answer ?? "").slice(0, 100);
  core.log.warn({ error, detail, reason }, "sign-in through the identity provider failed");
  return new Refusal(reason);
}

function discover(core: Core, freshForMs: number): Promise<openid.Configuration> {
  const { issuer, clientId, clientSecret } = requireProvider(core);
  const discovered = discoveredOf(core);
  const nowMs = core.clock.now().getTime();
  if (discovered.result && nowMs - (discovered.atMs ?? 0) < freshForMs) return discovered.result;

  const url = new URL(issuer);
  // Without this, the library trusts the connection and leaves the signature unchecked.
  const execute = [openid.enableNonRepudiationChecks];
  // The settings allow plain http on loopback only.
  if (url.protocol === "http:") execute.push(openid.allowInsecureRequests);
  const options = { execute, timeout: TIMEOUT_SECONDS };
  discovered.atMs = nowMs;
  discovered.result = openid
    .discovery(url, clientId, undefined, authenticateWith(clientSecret), options)
    .catch((error: unknown) => {
      discovered.result = undefined;
      throw logAndRefuse(core, "provider_unavailable", error);
    });
  return discovered.result;
}

export async function readProviderMetadata(core: Core): Promise<openid.ServerMetadata> {
  return (await discover(core, FRESH_FOR_ANSWER_MS)).serverMetadata();
}

/** The provider's page that the browser goes to. */
export async function buildAuthorizationUrl(core: Core, flow: Flow): Promise<string> {
  const provider = await discover(core, FRESH_FOR_START_MS);
  // Some providers give groups only for this scope, and others refuse a scope that they do not know.
  const asksForGroups =
    requireProvider(core).groups && provider.serverMetadata().scopes_supported?.includes("groups");
  return openid.buildAuthorizationUrl(provider, {
    redirect_uri: core.config.appUrl + CALLBACK_PATH,
    scope: `openid email profile${asksForGroups ? " groups" : ""}`,
    state: flow.state,
    nonce: flow.nonce,
    code_challenge: await openid.calculatePKCECodeChallenge(flow.verifier),
    code_challenge_method: "S256",
    ...(flow.intent === "reauthenticate" && { prompt: "login", max_age: "0" }),
  }).href;
}

type FetchedClaims = { idToken: Claims; userinfo?: ClaimSet };

async function fetchClaims(
  core: Core,
  flow: Flow,
  answer: URL,
): Promise<FetchedClaims | undefined> {
  const provider = await discover(core, FRESH_FOR_ANSWER_MS);
  const elapsedSeconds = Math.ceil((core.clock.now().getTime() - flow.startedAtMs) / SECOND_MS);
  const tokens = await openid.authorizationCodeGrant(provider, answer, {
    expectedState: flow.state,
    expectedNonce: flow.nonce,
    pkceCodeVerifier: flow.verifier,
    // The browser can drop `max_age` on its way, so the token must show a sign-in since the start.
    maxAge: flow.intent === "reauthenticate" ? Math.max(0, elapsedSeconds) : undefined,
  });
  const idToken = tokens.claims();
  if (!idToken) return undefined;
  const { groups } = requireProvider(core);
  const lacksGroups = flow.intent === "sign_in" && !!groups && !idToken[groups.claim];
  if (!lacksGroups && !needsUserinfo(idToken)) return { idToken };
  if (!provider.serverMetadata().userinfo_endpoint) return { idToken };
  try {
    const userinfo = await openid.fetchUserInfo(provider, tokens.access_token, idToken.sub);
    return { idToken, userinfo };
  } catch (error) {
    if (lacksGroups || (await dependsOnUserinfo(core, flow, idToken))) throw error;
    core.log.warn({ error }, "the identity provider's userinfo failed: using the ID token alone");
    return { idToken };
  }
}

function toPerson(core: Core, { idToken, userinfo }: FetchedClaims): Person | undefined {
  const person = readPerson(userinfo ? addUserinfo(idToken, userinfo) : idToken);
  const { groups } = requireProvider(core);
  if (!person || !groups) return person;
  return { ...person, groups: readGroups(groups.claim, [idToken, userinfo ?? {}]) };
}

/**
 * Whether the sign-in needs userinfo's email. Only an identity's first sign-in is decided by that.
 */
async function dependsOnUserinfo(core: Core, flow: Flow, idToken: Claims): Promise<boolean> {
  if (flow.intent !== "sign_in" || hasEmailAndVerdict(idToken)) return false;
  if (requireProvider(core).allowedDomains.length === 0) return false;
  return !(await findOwnerId(core, identityIdOf({ issuer: idToken.iss, subject: idToken.sub })));
}

function reasonFor(error: unknown): Reason {
  if (error instanceof openid.AuthorizationResponseError) return "provider_refused";
  if (error instanceof openid.ResponseBodyError) {
    return error.status >= 500 ? "provider_unavailable" : "provider_refused";
  }
  if (error instanceof openid.WWWAuthenticateChallengeError) return "provider_refused";
  const { code = "", cause } = error as { code?: string; cause?: unknown };
  // This is how `fetch` reports a connection that failed.
  if (error instanceof TypeError && !code) return "provider_unavailable";
  if (OUTAGE_CODES.includes(code)) return "provider_unavailable";
  const aboutAuthTime = cause instanceof Error && cause.message.includes("auth_time");
  const { claim } = ((cause as Error | undefined)?.cause ?? {}) as { claim?: string };
  return aboutAuthTime || claim === "auth_time"
    ? "provider_proof_stale"
    : "provider_answer_invalid";
}

/** Trades the code in the provider's answer for the person that it stands for. */
export async function redeemAnswer(core: Core, flow: Flow, answer: URL): Promise<Person | Refusal> {
  try {
    const claims = await fetchClaims(core, flow, answer);
    return (claims && toPerson(core, claims)) ?? new Refusal("provider_answer_invalid");
  } catch (error) {
    if (findDatabaseError(error)) throw error;
    return error instanceof Refusal ? error : logAndRefuse(core, reasonFor(error), error);
  }
}
