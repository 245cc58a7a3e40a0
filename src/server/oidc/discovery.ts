import { OIDC_CLAIMS_BY_SCOPE, OIDC_PATHS, OIDC_SCOPES } from "@/contract/oidc-protocol";
import { readPublicKeySet, SIGNING_ALGORITHM } from "@/core/oidc/signing-keys";
import type { HttpContext } from "@/server/http-context";
import { sendJson } from "@/server/respond";

// Both documents are written here, so that fetching one never loads `oidc-provider`.

export const CLIENT_AUTH_METHODS = ["client_secret_basic", "client_secret_post", "none"] as const;

function sendPublicDocument(http: HttpContext, document: object): void {
  http.response.setHeader("access-control-allow-origin", "*");
  sendJson(http, 200, document);
}

export async function serveDiscovery(http: HttpContext): Promise<void> {
  const issuer = http.core.config.appUrl;
  sendPublicDocument(http, {
    issuer,
    authorization_endpoint: issuer + OIDC_PATHS.authorization,
    token_endpoint: issuer + OIDC_PATHS.token,
    userinfo_endpoint: issuer + OIDC_PATHS.userinfo,
    introspection_endpoint: issuer + OIDC_PATHS.introspection,
    revocation_endpoint: issuer + OIDC_PATHS.revocation,
    end_session_endpoint: issuer + OIDC_PATHS.logout,
    jwks_uri: issuer + OIDC_PATHS.jwks,
    scopes_supported: OIDC_SCOPES,
    claims_supported: ["iss", ...Object.values(OIDC_CLAIMS_BY_SCOPE).flat()],
    response_types_supported: ["code"],
    response_modes_supported: ["query", "fragment", "form_post"],
    grant_types_supported: ["authorization_code", "refresh_token"],
    code_challenge_methods_supported: ["S256"],
    prompt_values_supported: ["none", "login", "consent", "select_account"],
    subject_types_supported: ["public"],
    id_token_signing_alg_values_supported: [SIGNING_ALGORITHM],
    token_endpoint_auth_methods_supported: CLIENT_AUTH_METHODS,
    introspection_endpoint_auth_methods_supported: CLIENT_AUTH_METHODS,
    revocation_endpoint_auth_methods_supported: CLIENT_AUTH_METHODS,
    authorization_response_iss_parameter_supported: true,
    backchannel_logout_supported: true,
    backchannel_logout_session_supported: true,
    claims_parameter_supported: false,
    request_parameter_supported: false,
    request_uri_parameter_supported: false,
  });
}

export async function serveKeySet(http: HttpContext): Promise<void> {
  sendPublicDocument(http, await readPublicKeySet(http.core));
}
