import { isWithinLimit, NO_GROUPS, type UserGroups } from "@/contract/groups";
import { Refusal } from "@/contract/reasons";
import { type VerifyRules, verifyQuerySchema } from "@/contract/rest";
import type { User } from "@/contract/users";
import { type AppRules, findApp } from "@/core/apps/lookup";
import type { BrowserSessionCheck } from "@/core/browser-sessions/check";
import { TOKEN_PREFIX } from "@/core/device-tokens/lifecycle";
import { toUser } from "@/core/users/records";
import {
  checkBearer,
  checkCookie,
  readBearer,
  requireLiveSession,
  requireToken,
} from "@/server/authenticate";
import { readCookie } from "@/server/cookies";
import { toRefusal } from "@/server/errors";
import { type HttpContext, readHeader } from "@/server/http-context";
import { redirect, sendData } from "@/server/respond";
import { checkAppCookie, readAppCookie, removeHstsHeader } from "./app-host";
import { beginHandover, sendDetour } from "./handover";
import { sendRefusalPage, showRefusal } from "./refusal-page";
import { findDetourPage } from "./renewal";

type Caller = { user: User; groups: UserGroups };

/** Percent-encodes `%` and all but printable ASCII: `Zoë 5%` becomes `Zo%C3%AB 5%25`. */
function toHeaderValue(text: string): string {
  return text.replace(/[^\x20-\x24\x26-\x7e]+/g, encodeURIComponent);
}

/** Reads the rules in the query string. One that is misspelt, empty or repeated lets nobody in. */
function readRules({ url }: HttpContext): VerifyRules | Refusal {
  if (!url.search) return {};
  const given = Object.keys(verifyQuerySchema.shape).map((name) => {
    const values = url.searchParams.getAll(name);
    return [name, values.length > 1 ? values : values[0]];
  });
  const { data, error } = verifyQuerySchema.safeParse(Object.fromEntries(given));
  return data ?? new Refusal("invalid_rule", { name: String(error.issues[0]?.path[0]) });
}

function hasRole(user: User, { role }: VerifyRules): boolean {
  return role !== "admin" || user.role === "admin";
}

/**
 * Whether to check the bearer token instead of the cookies. An app's pages may send bearer tokens
 * of the app's own, which Portero ignores when there is a cookie.
 */
function isTokenRequest(http: HttpContext, { app }: VerifyRules): boolean {
  const bearer = readBearer(http);
  if (bearer === undefined) return false;
  if (!app || bearer.startsWith(TOKEN_PREFIX)) return true;
  return !readAppCookie(http, app) && !readCookie(http, "session");
}

/** Refuses a request whose proxy is misconfigured. Its token's use, if any, is still logged. */
async function refuseRules(http: HttpContext, refusal: Refusal): Promise<never> {
  if (readBearer(http) !== undefined) await checkBearer(http, { permitted: false });
  throw refusal;
}

async function requireApp(http: HttpContext, id: string): Promise<AppRules> {
  return (await findApp(http.core, id)) ?? refuseRules(http, new Refusal("unknown_app"));
}

async function identifyToken(http: HttpContext, rules: VerifyRules): Promise<Caller> {
  const app = rules.app ? await requireApp(http, rules.app) : undefined;
  const check = await checkBearer(http, {
    permitted: (user) => (app?.acceptsTokens ?? true) && hasRole(user, rules),
    app,
    endpoint: http.url.pathname + (app ? `?app=${app.id}` : ""),
  });
  return requireToken(check);
}

/**
 * Checks the app's own cookie, then Portero's, which arrives only from an app on Portero's host.
 */
async function checkCookies(
  http: HttpContext,
  appId: string | undefined,
): Promise<{ check?: BrowserSessionCheck; app?: AppRules; origins?: string[]; mayOpen: boolean }> {
  if (!appId) return { check: await checkCookie(http, "guarded_app"), mayOpen: true };
  const byPass = await checkAppCookie(http, appId);
  if (byPass?.check.live) return byPass;
  const app = await requireApp(http, appId);
  const check = (await checkCookie(http, "guarded_app")) ?? byPass?.check;
  return { app, check, mayOpen: isWithinLimit(app, check?.live?.groups ?? NO_GROUPS) };
}

/**
 * Whether the request is for a page or frame, which can show the sign-in page as a script or an
 * image cannot. Only browsers say, so any other client counts as asking for a page.
 */
function asksForPage(http: HttpContext): boolean {
  return /^(document|i?frame)$/.test(readHeader(http, "sec-fetch-dest") ?? "document");
}

/** Every header is sent even when empty, so that a proxy always replaces what the client sent. */
function sendVerifiedUser(http: HttpContext, { user, groups }: Caller): void {
  const { response } = http;
  response.setHeader("Remote-User", user.id);
  response.setHeader("Remote-Email", toHeaderValue(user.email ?? ""));
  response.setHeader("Remote-Username", toHeaderValue(user.username ?? ""));
  response.setHeader("Remote-Name", toHeaderValue(user.name));
  response.setHeader("Remote-Role", user.role);
  response.setHeader("Remote-Groups", groups.encodedNames);
  sendData(http, { user: toUser(user) });
}

async function authoriseRequest(http: HttpContext, rules: VerifyRules): Promise<void> {
  if (isTokenRequest(http, rules)) return sendVerifiedUser(http, await identifyToken(http, rules));

  const { check, app, origins = app?.origins ?? [], mayOpen } = await checkCookies(http, rules.app);
  if (!check?.live && rules.redirect && asksForPage(http)) {
    const location = beginHandover(http, app);
    if (rules.redirect === "302") return redirect(http, location);
    http.response.setHeader("location", location);
  }
  const session = requireLiveSession(check);
  if (!mayOpen) throw new Refusal("app_not_allowed");
  if (!hasRole(session.user, rules)) throw new Refusal("admin_required");
  const page = rules.redirect && (await findDetourPage(http, origins));
  if (page) return sendDetour(http, rules, page);
  sendVerifiedUser(http, session);
}

export async function serveVerify(http: HttpContext): Promise<void> {
  removeHstsHeader(http);
  const rules = readRules(http);
  try {
    await (rules instanceof Refusal ? refuseRules(http, rules) : authoriseRequest(http, rules));
  } catch (error) {
    // nginx can read this answer's headers, but not its body.
    http.response.setHeader("Portero-Reason", toRefusal(error).reason);
    const relayed = http.url.searchParams.get("redirect") === "302";
    if (!relayed || !readHeader(http, "accept")?.includes("text/html")) throw error;
    await showRefusal(http, error);
  }
}

/** The page for someone outside an app's groups, for nginx, which cannot show a check's body. */
export async function serveNotAllowedPage(http: HttpContext): Promise<void> {
  removeHstsHeader(http);
  await sendRefusalPage(http, new Refusal("app_not_allowed"));
}
