import { OIDC_PATHS } from "@/contract/oidc-protocol";
import { REASON_STATUS, Refusal } from "@/contract/reasons";
import { hasOidcApps } from "@/core/apps/lookup";
import { perNode } from "@/platform/core";
import { messageOf, recordRefusal, toRefusal } from "@/server/errors";
import type { HttpContext } from "@/server/http-context";
import { sendJson } from "@/server/respond";
import { findOidcApp, invalidAppRequest } from "./browser-requests";

/** `oidc-provider` adds the hash of the script that submits a `form_post` answer. */
const AUTHORIZATION_POLICY = "default-src 'none'; script-src; frame-ancestors 'none'";

const stateOf = perNode(() => ({ isLoaded: false }));

/** Hands a request to `oidc-provider`. Nothing else imports it, so it loads on first use. */
async function passToProvider(http: HttpContext): Promise<void> {
  const { serveWithProvider } = await import("./provider/serve");
  stateOf(http.core).isLoaded = true;
  return serveWithProvider(http);
}

export async function serveAuthorization(http: HttpContext): Promise<void> {
  const clientId = http.url.searchParams.get("client_id");
  if (!clientId) throw invalidAppRequest("client_id is missing");
  if (!(await findOidcApp(http.core, clientId))) throw new Refusal("unknown_client");
  http.response.setHeader("content-security-policy", AUTHORIZATION_POLICY);
  return passToProvider(http);
}

/** Serves the endpoints that an app calls itself. An outage never reads as a refused token. */
export async function serveAppCall(http: HttpContext): Promise<void> {
  try {
    if (stateOf(http.core).isLoaded || (await hasOidcApps(http.core))) await passToProvider(http);
    else refuseWithoutApps(http);
  } catch (cause) {
    const refusal = toRefusal(cause);
    recordRefusal(http, refusal, cause);
    const error = refusal.reason === "internal_error" ? "server_error" : "temporarily_unavailable";
    sendJson(http, REASON_STATUS[refusal.reason], { error, error_description: messageOf(refusal) });
  }
}

function refuseWithoutApps(http: HttpContext): void {
  const isUserinfo = http.url.pathname === OIDC_PATHS.userinfo;
  const error = isUserinfo ? "invalid_token" : "invalid_client";
  const challenge = `${isUserinfo ? "Bearer" : "Basic"} realm="portero", error="${error}"`;
  http.response.setHeader("www-authenticate", challenge);
  sendJson(http, 401, { error, error_description: "No app uses OpenID Connect." });
}
