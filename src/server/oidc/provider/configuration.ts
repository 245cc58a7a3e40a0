import {
  type Client,
  type Configuration,
  interactionPolicy,
  type KoaContextWithOIDC,
} from "oidc-provider";
import { MAX_EXAM_HOURS } from "@/contract/exams";
import { NO_GROUPS } from "@/contract/groups";
import {
  OIDC_CLAIMS_BY_SCOPE,
  OIDC_PATHS,
  OIDC_SCOPES,
  OIDC_TOKEN_LIFETIME_SECONDS,
} from "@/contract/oidc-protocol";
import { Refusal } from "@/contract/reasons";
import { AFTER_EXAM_SECONDS, absoluteExpiry } from "@/core/browser-sessions/expiry";
import { readUserClaims } from "@/core/oidc/claims";
import { SIGNING_ALGORITHM, type SigningJwk } from "@/core/oidc/signing-keys";
import { secondsUntil } from "@/platform/clock";
import { invalidAppRequest } from "@/server/oidc/browser-requests";
import { CLIENT_AUTH_METHODS } from "@/server/oidc/discovery";
import { adapterFor } from "./adapters";
import { decideAuthorization } from "./authorize";
import { currentAuthorization, currentCall } from "./call";
import { ASKED_PARAMETER } from "./questions";

const CODE_LIFETIME_SECONDS = 60;
/** The library's own cookies start with this. None is ever sent. */
export const UNUSED_COOKIE_PREFIX = "oidc_provider_";

/** Accepts each `prompt` value, and leaves what they ask for to `decideAuthorization`. */
function createPolicy(): interactionPolicy.Prompt[] {
  const { Check, Prompt } = interactionPolicy;
  const isAnonymous = ({ oidc }: KoaContextWithOIDC): boolean => !oidc.session?.accountId;
  return ["login", "consent", "select_account"].map((name) => {
    const prompt = new Prompt({ name, requestable: true });
    prompt.checks.clear();
    if (name !== "login") return prompt;
    prompt.checks.add(
      new Check("no_session", "a sign-in is needed", "login_required", isAnonymous),
    );
    return prompt;
  });
}

/** Only pages on the origin of one of the app's redirect URIs may read an answer. */
function limitCors(ctx: KoaContextWithOIDC, origin: string, client: Client): boolean {
  const urls = client.redirectUris?.map((uri) => new URL(uri)) ?? [];
  const isOwn = urls.some(({ protocol, host }) => `${protocol}//${host}` === origin);
  if (!isOwn) ctx.remove("access-control-allow-origin");
  // False would refuse the request, and some servers' HTTP clients send an Origin too.
  return true;
}

function isOwnToken(_: unknown, client: Client, token: { clientId?: string }): boolean {
  return token.clientId === client.clientId;
}

/** The longest that the session can last: an exam that is set later may put its end off. */
function secondsLeftOfSession(): number {
  const { session } = currentAuthorization();
  const now = currentCall().http.core.clock.now();
  const forExam = session.groups === NO_GROUPS ? 0 : MAX_EXAM_HOURS * 3600 + AFTER_EXAM_SECONDS;
  return secondsUntil(absoluteExpiry(session, session.policy), now) + forExam;
}

const renderError: Configuration["renderError"] = (ctx, out) => {
  ctx.body = out;
  if (ctx.oidc.route !== "authorization") return;
  const url = currentCall().http.url.searchParams.get("redirect_uri")?.slice(0, 200) ?? "";
  currentCall().failure ??=
    out.error === "invalid_redirect_uri"
      ? new Refusal("redirect_not_registered", { url })
      : invalidAppRequest(out.error_description ?? out.error);
};

/** The first of `keys` signs. */
export function createConfiguration(keys: SigningJwk[]): Configuration {
  const { authorization, token, userinfo, introspection, revocation } = OIDC_PATHS;
  const off = { enabled: false } as const;
  return {
    adapter: adapterFor,
    jwks: { keys },
    routes: { authorization, token, userinfo, introspection, revocation },
    features: {
      introspection: { enabled: true, allowedPolicy: isOwnToken },
      revocation: { enabled: true, allowedPolicy: isOwnToken },
      devInteractions: off,
      dPoP: off,
      pushedAuthorizationRequests: off,
      resourceIndicators: off,
      rpInitiatedLogout: off,
    },
    responseTypes: ["code"],
    clientAuthMethods: CLIENT_AUTH_METHODS,
    enabledJWA: { idTokenSigningAlgValues: [SIGNING_ALGORITHM] },
    allowOmittingSingleRegisteredRedirectUri: false,
    pkce: { required: (_, client) => client.clientAuthMethod === "none" },
    clientBasedCORS: limitCors,
    renderError,

    // The validator of an extra parameter runs on every request, once all else in it is valid.
    extraParams: { [ASKED_PARAMETER]: decideAuthorization },
    interactions: { policy: createPolicy(), url: () => currentCall().nextPage ?? "/login" },
    cookies: {
      names: {
        session: `${UNUSED_COOKIE_PREFIX}session`,
        interaction: `${UNUSED_COOKIE_PREFIX}interaction`,
        resume: `${UNUSED_COOKIE_PREFIX}resume`,
      },
    },
    // An admin who registers an app consents for everyone.
    loadExistingGrant: ({ oidc }) => oidc.provider.Grant.find(currentAuthorization().sid),

    scopes: OIDC_SCOPES,
    claims: OIDC_CLAIMS_BY_SCOPE,
    // Many apps never call userinfo.
    conformIdTokenClaims: false,
    findAccount: (_, accountId) => ({
      accountId,
      claims: () => readUserClaims(currentCall().http.core, currentAuthorization().session),
    }),

    // Every look-up of a token checks Portero's session, so the library need not check its own.
    expiresWithSession: () => false,
    issueRefreshToken: () => true,
    rotateRefreshToken: true,
    revokeGrantPolicy: () => true,
    ttl: {
      AuthorizationCode: CODE_LIFETIME_SECONDS,
      AccessToken: OIDC_TOKEN_LIFETIME_SECONDS,
      IdToken: OIDC_TOKEN_LIFETIME_SECONDS,
      RefreshToken: secondsLeftOfSession,
      // These are never stored.
      Grant: 1,
      Interaction: 1,
      Session: 1,
    },
  };
}
