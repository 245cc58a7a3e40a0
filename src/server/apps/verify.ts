import { examAllowsApp } from "@/contract/exam-locks";
import { isWithinLimit, NO_GROUPS, type UserGroups } from "@/contract/groups";
import { Refusal } from "@/contract/reasons";
import { type VerifyRules, verifyQuerySchema } from "@/contract/rest";
import type { User } from "@/contract/users";
import { type AppRules, findApp } from "@/core/apps/lookup";
import {
  type AppRequest,
  findPathDemands,
  findPathRefusal,
  type PathDemands,
} from "@/core/apps/path-demands";
import {
  type BrowserSessionCheck,
  checkBrowserSessionById,
  type LiveBrowserSession,
} from "@/core/browser-sessions/check";
import { listLiveBrowserSessions } from "@/core/browser-sessions/lifecycle";
import { TOKEN_PREFIX } from "@/core/device-tokens/lifecycle";
import { toUser } from "@/core/users/records";
import { forChecks } from "@/platform/db/priority";
import {
  assertNotOutsideExam,
  checkBearer,
  checkCookie,
  readBearer,
  requireLiveSession,
  requireToken,
} from "@/server/authenticate";
import { readCookie } from "@/server/cookies";
import { recordRefusal, toRefusal } from "@/server/errors";
import type { HttpContext } from "@/server/http-context";
import { redirect, sendData } from "@/server/respond";
import {
  acceptsHtml,
  asksForPage,
  checkAppCookie,
  isLogoutCall,
  readAppCookie,
  readAppRequest,
  removeHstsHeader,
} from "./app-host";
import { suggestCaching } from "./caching";
import { allowOwnOrigins, isPreflight, sendPreflightAnswer } from "./cors";
import { beginHandover, sendDetour, sendToChangeUser } from "./handover";
import { describeRefusalInHeaders, showProxyRefusal } from "./proxy-refusal";
import { findDetourPage } from "./renewal";
import { findUnsentForm } from "./unsent-form";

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

/** Whether the request needs no sign-in. A proxy's `role=admin` holds on an open path too. */
function isOpen({ open }: PathDemands, { role }: VerifyRules): boolean {
  return open && role !== "admin";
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

/** Undefined on an open path, where the token may be the app's own and is not looked at. */
async function identifyToken(http: HttpContext, rules: VerifyRules): Promise<Caller | undefined> {
  const app = rules.app ? await requireApp(http, rules.app) : undefined;
  const demands = findPathDemands(app?.pathRules, readAppRequest(http));
  if (isOpen(demands, rules)) return undefined;
  const check = await checkBearer(http, {
    permitted: (user, groups) =>
      (app?.acceptsTokens ?? true) &&
      hasRole(user, rules) &&
      !findPathRefusal(demands, { user, groups }),
    app,
    endpoint: http.url.pathname + (app ? `?app=${app.id}` : ""),
  });
  return requireToken(check);
}

/**
 * Checks the app's own cookie, then Portero's, which arrives only from an app on Portero's host.
 */
export async function checkCookies(
  http: HttpContext,
  appId: string | undefined,
  request: AppRequest = readAppRequest(http),
): Promise<{
  check?: BrowserSessionCheck;
  app?: AppRules;
  origins?: string[];
  hasOidc?: boolean;
  mayOpen: boolean;
  demands: PathDemands;
  /** Given if the app's own cookie passed. */
  sessionVersion?: number;
}> {
  if (!appId) {
    const demands = findPathDemands(null, request);
    return { check: await checkCookie(http, demands.use), mayOpen: true, demands };
  }
  const byPass = await checkAppCookie(http, appId, request);
  if (byPass?.check.live) return byPass;
  const app = await requireApp(http, appId);
  const demands = findPathDemands(app.pathRules, request);
  const check = (await checkCookie(http, demands.use)) ?? byPass?.check;
  return { app, check, mayOpen: isWithinLimit(app, check?.live?.groups ?? NO_GROUPS), demands };
}

/** Every header is sent even when empty, so that a proxy always replaces what the client sent. */
function sendVerifiedUser(http: HttpContext, caller: Caller | undefined): void {
  const { response } = http;
  const { user, groups = NO_GROUPS } = caller ?? {};
  response.setHeader("Remote-User", user?.id ?? "");
  response.setHeader("Remote-Email", toHeaderValue(user?.email ?? ""));
  response.setHeader("Remote-Username", toHeaderValue(user?.username ?? ""));
  response.setHeader("Remote-Name", toHeaderValue(user?.name ?? ""));
  response.setHeader("Remote-Role", user?.role ?? "");
  response.setHeader("Remote-Groups", groups.encodedNames);
  response.setHeader("Portero-Cache-Control", user ? suggestCaching(http) : "");
  sendData(http, { user: user ? toUser(user) : null });
}

/**
 * A background request takes no seat in an exam. That must not let two browsers work in an app
 * side by side, so it does take it if the user has another session.
 */
async function seatIfContested(
  { core, client }: HttpContext,
  session: LiveBrowserSession,
): Promise<void> {
  const sessions = await listLiveBrowserSessions(forChecks(core), session.user.id, session.policy);
  if (sessions.length === 1 && sessions[0]?.id === session.id) return;
  requireLiveSession(await checkBrowserSessionById(core, session, "guarded_app", client));
}

async function authoriseRequest(http: HttpContext, rules: VerifyRules): Promise<void> {
  if (isTokenRequest(http, rules)) return sendVerifiedUser(http, await identifyToken(http, rules));

  const {
    check,
    app,
    origins = app?.origins ?? [],
    hasOidc = !!app?.oidc,
    mayOpen,
    demands,
  } = await checkCookies(http, rules.app);
  if (isLogoutCall(http, app?.oidc?.backchannelLogoutUri)) return sendVerifiedUser(http, undefined);
  const examAllows = examAllowsApp(check?.live?.exam, rules.app);
  if (isOpen(demands, rules) && !(check?.live && mayOpen && examAllows)) {
    return sendVerifiedUser(http, undefined);
  }
  assertNotOutsideExam(check);
  if (!check?.live && rules.redirect && asksForPage(http) && !isPreflight(http)) {
    const location = beginHandover(http, app);
    const unsentForm = findUnsentForm(http, app);
    if (rules.redirect === "401") http.response.setHeader("location", location);
    else if (!unsentForm) return redirect(http, location);
    if (unsentForm) throw unsentForm;
  }
  const session = requireLiveSession(check);
  if (!mayOpen) throw new Refusal("app_not_allowed");
  if (!examAllows) throw new Refusal("exam_locked", { cause: "app" });
  if (session.exam && !session.exam.seat) await seatIfContested(http, session);
  if (!hasRole(session.user, rules)) throw new Refusal("admin_required");
  const pathRefusal = findPathRefusal(demands, session);
  if (pathRefusal) throw pathRefusal;
  if (hasOidc && sendToChangeUser(http, rules, origins, session.user.id)) return;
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
    const refusal = toRefusal(error);
    describeRefusalInHeaders(http, refusal);
    const allowed = await allowOwnOrigins(http, refusal);
    if (allowed && isPreflight(http)) return sendPreflightAnswer(http);
    const relayed = http.url.searchParams.get("redirect") === "302";
    if (!relayed || !acceptsHtml(http)) throw error;
    recordRefusal(http, refusal, error);
    await showProxyRefusal(http, refusal);
  }
}
