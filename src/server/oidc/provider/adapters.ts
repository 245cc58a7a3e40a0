import type { Adapter, AdapterPayload } from "oidc-provider";
import { OIDC_PATHS, OIDC_SCOPES } from "@/contract/oidc-protocol";
import { revokeAuthorization } from "@/core/oidc/authorizations";
import {
  checkOidcToken,
  type LiveOidcToken,
  type NewOidcToken,
  revokeAfterReuse,
  storeOidcCode,
} from "@/core/oidc/tokens";
import type { OidcTokenKind } from "@/platform/db/schema/oidc";
import { countAgainstRateLimit } from "@/server/authenticate";
import { findOidcApp } from "@/server/oidc/browser-requests";
import { currentAuthorization, currentCall } from "./call";

// How `oidc-provider` reads and writes its models. Its own sessions and interactions are not stored
// at all, and a grant is an authorization whose id is the `sid`.

const nothing = async (): Promise<undefined> => undefined;
const UNSTORED: Adapter = {
  upsert: nothing,
  find: nothing,
  findByUid: nothing,
  findByUserCode: nothing,
  consume: nothing,
  destroy: nothing,
  revokeByGrantId: nothing,
};

/** What is stored of a token's payload. It leaves out `jti`, which is the token itself. */
const STORED_DETAILS = [
  "iat",
  "exp",
  "amr",
  "authTime",
  "nonce",
  "redirectUri",
  "codeChallenge",
  "codeChallengeMethod",
] as const;

async function findClient(id: string): Promise<AdapterPayload | undefined> {
  const app = await findOidcApp(currentCall().http.core, id);
  if (!app) return undefined;
  const { publicClient, redirectUris } = app.oidc;
  return {
    client_id: app.id,
    redirect_uris: redirectUris,
    grant_types: ["authorization_code", "refresh_token"],
    // A native client's loopback redirect may name any port (RFC 8252).
    ...(publicClient
      ? { application_type: "native", token_endpoint_auth_method: "none" }
      : { client_secret: app.secretHash }),
  };
}

async function findPresentedToken(value: string): Promise<LiveOidcToken | undefined> {
  const call = currentCall();
  if (call.presented?.value !== value) {
    call.presented = { value, token: checkOidcToken(call.http.core, value) };
  }
  return call.presented.token;
}

function toNewToken(
  kind: OidcTokenKind,
  value: string,
  payload: AdapterPayload,
  lifetimeSeconds = 0,
): NewOidcToken {
  const details = Object.fromEntries(STORED_DETAILS.map((name) => [name, payload[name]]));
  return { kind, value, scope: payload.scope ?? "", details, lifetimeSeconds };
}

function createTokenAdapter(kind: OidcTokenKind): Adapter {
  return {
    ...UNSTORED,
    async find(value) {
      const token = await findPresentedToken(value);
      if (token?.kind !== kind) return undefined;
      const { authorization, details, scope, usedAt } = token;
      const { sid, app, session } = authorization;
      currentCall().authorization = authorization;
      const owner = { accountId: session.user.id, clientId: app.id, grantId: sid, sid };
      return { ...details, ...owner, jti: value, scope, consumed: usedAt !== null };
    },
    // The library checks a token and then consumes it, so parallel requests all get this far.
    // `tradeOidcToken` decides between them before the answer is sent.
    async consume(value) {
      const call = currentCall();
      countAgainstRateLimit(call.http, currentAuthorization().session);
      call.traded = await findPresentedToken(value);
    },
    async upsert(value, payload, lifetimeSeconds) {
      const { http, issued } = currentCall();
      const token = toNewToken(kind, value, payload, lifetimeSeconds);
      if (kind !== "code") issued.push(token);
      else await storeOidcCode(http.core, currentAuthorization(), token, http.client);
    },
  };
}

const grants: Adapter = {
  ...UNSTORED,
  async find(sid) {
    const authorization = currentAuthorization();
    if (authorization.sid !== sid) return undefined;
    const { app, session } = authorization;
    const openid = { scope: OIDC_SCOPES.join(" ") };
    return { jti: sid, accountId: session.user.id, clientId: app.id, openid };
  },
  async destroy() {
    const { http, presented } = currentCall();
    const token = await presented?.token;
    if (!token) return;
    // The token endpoint only revokes what it is sent a second time.
    if (http.url.pathname === OIDC_PATHS.token)
      await revokeAfterReuse(http.core, token, http.client);
    else await revokeAuthorization(http.core, token.authorization);
  },
};

const ADAPTERS: Record<string, Adapter> = {
  Client: { ...UNSTORED, find: findClient },
  Grant: grants,
  AuthorizationCode: createTokenAdapter("code"),
  AccessToken: createTokenAdapter("access_token"),
  RefreshToken: createTokenAdapter("refresh_token"),
};

export function adapterFor(model: string): Adapter {
  return ADAPTERS[model] ?? UNSTORED;
}
