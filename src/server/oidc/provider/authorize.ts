import { randomUUID } from "node:crypto";
import { errors, type KoaContextWithOIDC } from "oidc-provider";
import { MAX_RETURN_URL_LENGTH } from "@/contract/limits";
import { CONFIRM_SIGN_IN_PAGE } from "@/contract/oidc-protocol";
import { Refusal } from "@/contract/reasons";
import { findAppRefusal } from "@/core/apps/access";
import type { LiveBrowserSession } from "@/core/browser-sessions/check";
import { amrOf, authTimeOf } from "@/core/oidc/claims";
import { checkCookie, countAgainstRateLimit } from "@/server/authenticate";
import { renewGeneration } from "@/server/copied-cookies";
import type { HttpContext } from "@/server/http-context";
import { findOidcApp } from "@/server/oidc/browser-requests";
import { buildSignInUrl } from "@/server/sign-in-url";
import { currentCall } from "./call";
import { findOpenQuestion, toReturnUrl } from "./questions";

function assertAcceptable({ oidc }: KoaContextWithOIDC, returnUrl: URL): void {
  if (!oidc.requestParamScopes.has("openid")) {
    throw new errors.InvalidScope("scope must include openid", "openid");
  }
  if (returnUrl.pathname.length + returnUrl.search.length > MAX_RETURN_URL_LENGTH) {
    throw new errors.InvalidRequest(`the request is over ${MAX_RETURN_URL_LENGTH} characters long`);
  }
}

/** Puts `offline_access` back. The library drops it without `prompt=consent`, which few apps send. */
function keepOfflineAccess({ oidc }: KoaContextWithOIDC, { url }: HttpContext): void {
  if (!oidc.params || !url.searchParams.get("scope")?.split(" ").includes("offline_access")) return;
  oidc.params.scope = [...oidc.requestParamScopes.add("offline_access")].join(" ");
}

async function admitToApp(ctx: KoaContextWithOIDC, session: LiveBrowserSession): Promise<void> {
  const call = currentCall();
  const { client, entities, prompts } = ctx.oidc;
  const app = await findOidcApp(call.http.core, client?.clientId ?? "");
  if (!app) throw new Refusal("unknown_client");
  if (entities.IdTokenHint && entities.IdTokenHint.payload.sub !== session.user.id) {
    throw new errors.LoginRequired("another user than id_token_hint names is signed in");
  }
  const refusal = findAppRefusal(app, session);
  if (refusal) {
    // A person gets a page that says why. Most apps would show only a code, or start again.
    if (!prompts.has("none")) throw refusal;
    throw new errors.AccessDenied(
      refusal.reason === "exam_locked"
        ? "the user is in an exam that does not allow the app"
        : "the user is in none of the app's groups",
    );
  }
  call.authorization = { sid: randomUUID(), app, session };
  const login = { accountId: session.user.id, amr: amrOf(session), loginTs: authTimeOf(session) };
  Object.assign(ctx.oidc.session ?? {}, login);
}

/**
 * Decides a valid authorization request by Portero's browser session. It either signs the library's
 * session in, for this request only, or names the page that the browser must visit first.
 */
export async function decideAuthorization(ctx: KoaContextWithOIDC): Promise<void> {
  const call = currentCall();
  const { http } = call;
  const { prompts, params } = ctx.oidc;
  const demands = { prompts, maxAgeSeconds: params?.max_age ? Number(params.max_age) : undefined };
  const returnUrl = toReturnUrl(http, demands);
  assertAcceptable(ctx, returnUrl);
  keepOfflineAccess(ctx, http);

  // An app sends `prompt=none` by itself, which must not keep an unattended session alive.
  const check = await checkCookie(http, prompts.has("none") ? "background" : "guarded_app");
  if (!check?.live) {
    call.nextPage = buildSignInUrl(returnUrl, check?.ended);
    return;
  }
  countAgainstRateLimit(http, check.live);
  // Someone who only uses such apps loads no page of Portero, so a copied cookie must show here.
  if (!prompts.has("none")) await renewGeneration(http);
  const ask = findOpenQuestion(http, demands, check.live);
  if (!ask) return admitToApp(ctx, check.live);
  const next = returnUrl.pathname + returnUrl.search;
  call.nextPage = `${CONFIRM_SIGN_IN_PAGE}?${new URLSearchParams({ ask, next })}`;
}
