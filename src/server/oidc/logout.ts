import { MAX_RETURN_URL_LENGTH } from "@/contract/limits";
import { CONFIRM_SIGN_OUT_PAGE } from "@/contract/oidc-protocol";
import { isRegisteredRedirect } from "@/contract/oidc-urls";
import { Refusal } from "@/contract/reasons";
import { type IdTokenHint, readIdTokenHint, signOutByHint } from "@/core/oidc/sign-out";
import { checkCookie } from "@/server/authenticate";
import type { HttpContext } from "@/server/http-context";
import { redirect } from "@/server/respond";
import { findOidcApp } from "./browser-requests";

// OpenID Connect RP-Initiated Logout 1.0. An ID token ends the session that it was issued to. Any
// site can send a browser here without one, so the user is asked before another session ends.

function refuseReturn(problem: string): Refusal {
  return new Refusal("logout_return_refused", { problem });
}

/** Where the browser goes once it is signed out, or why it cannot go where the app asked. */
async function findExit(
  { core, url }: HttpContext,
  hint: IdTokenHint | undefined,
): Promise<string | Refusal> {
  const query = url.searchParams;
  const wanted = query.get("post_logout_redirect_uri");
  if (!wanted) return "/login";
  if (query.get("id_token_hint") && !hint) return refuseReturn("id_token_hint is not valid");
  const clientId = query.get("client_id") || hint?.aud;
  if (!clientId) return refuseReturn("id_token_hint or client_id is needed");
  if (hint && hint.aud !== clientId) return refuseReturn("id_token_hint is of another client_id");
  const oidc = (await findOidcApp(core, clientId))?.oidc;
  if (!oidc) return refuseReturn("client_id is not registered");
  if (!isRegisteredRedirect(wanted, oidc.postLogoutRedirectUris, oidc)) {
    return refuseReturn("post_logout_redirect_uri is not registered");
  }
  const state = query.get("state");
  if (state === null) return wanted;
  return `${wanted}${wanted.includes("?") ? "&" : "?"}${new URLSearchParams({ state })}`;
}

/** The page that asks, and then comes back here. A good ID token is too long to take along. */
function buildConfirmationUrl({ url }: HttpContext, hint: IdTokenHint | undefined): string {
  const query = new URLSearchParams(url.search);
  if (hint && hint.aud === (query.get("client_id") || hint.aud)) {
    query.delete("id_token_hint");
    query.set("client_id", hint.aud);
  }
  const next = `${url.pathname}?${query}`;
  if (next.length > MAX_RETURN_URL_LENGTH) return CONFIRM_SIGN_OUT_PAGE;
  return `${CONFIRM_SIGN_OUT_PAGE}?${new URLSearchParams({ next })}`;
}

export async function serveLogout(http: HttpContext): Promise<void> {
  const { core, url, client } = http;
  const jwt = url.searchParams.get("id_token_hint");
  const hint = jwt ? await readIdTokenHint(core, jwt) : undefined;
  if (hint) await signOutByHint(core, hint, client);
  if ((await checkCookie(http, "background"))?.live) {
    return redirect(http, buildConfirmationUrl(http, hint));
  }
  const exit = await findExit(http, hint);
  if (exit instanceof Refusal) throw exit;
  redirect(http, exit);
}
