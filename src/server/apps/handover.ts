import { z } from "zod";
import { MAX_RETURN_URL_LENGTH } from "@/contract/limits";
import { Refusal } from "@/contract/reasons";
import type { VerifyRules } from "@/contract/rest";
import { findAppRefusal } from "@/core/apps/access";
import { type AppRules, findApp } from "@/core/apps/lookup";
import { checkPass, discardCode, issueCode, redeemCode } from "@/core/apps/passes";
import { sha256 } from "@/platform/crypto";
import { checkCookie, countAgainstRateLimit } from "@/server/authenticate";
import { readSessionCookie } from "@/server/cookies";
import { renewGeneration } from "@/server/copied-cookies";
import type { HttpContext } from "@/server/http-context";
import { redirect } from "@/server/respond";
import { buildSignInUrl } from "@/server/sign-in-url";
import {
  asksForPage,
  checkAppCookie,
  isRepeatable,
  readAppCookie,
  readAppRequest,
  readRequestedPage,
  readVerifier,
  renewVerifier,
  writeAppCookie,
} from "./app-host";
import { changeUser, noteFirstUser, readLastUser } from "./change-of-user";
import { listAppCookieNames } from "./own-cookies";
import { sendRefusalPage } from "./refusal-page";
import { isPageLoad, recordDetour, redirectUnnoticed } from "./renewal";

// How a browser session reaches an app on another host:
//   app's host   /auth/verify        no cookie yet: set a verifier, send its hash along
//   Portero      /auth/handover      sign in if need be, issue a code tied to that hash
//   app's host   /_portero/callback  code and verifier become the app's cookie

export const HANDOVER_PATH = "/auth/handover";
export const CALLBACK_PATH = "/_portero/callback";
const MAX_REPEATS = 2;
/** Beside the longest page, this keeps a URL within the 8 kB that proxies allow. */
const MAX_COOKIE_NAMES_LENGTH = 400;

// The page travels as base64url, which does not grow each time that it is put in another URL.
const pageSchema = z
  .base64url()
  .max(MAX_RETURN_URL_LENGTH)
  .transform((text) => Buffer.from(text, "base64url").toString())
  .pipe(z.url({ protocol: /^https?$/ }))
  .transform((text) => new URL(text));

const commonQuerySchema = z.object({ app: z.string(), page: pageSchema });
const handoverSchema = commonQuerySchema.extend({ challenge: z.hash("sha256") });
const callbackSchema = commonQuerySchema.extend({ code: z.string().optional() });
const clearSchema = commonQuerySchema.extend({ clear: z.string() });

function toHandoverQuery(appId: string, page: URL, rest: Record<string, string>): URLSearchParams {
  const encoded = Buffer.from(page.href).toString("base64url");
  return new URLSearchParams({ app: appId, ...rest, page: encoded });
}

function assertRegistered(app: AppRules | undefined, page: URL): asserts app {
  const { origin } = page;
  if (!app?.origins.includes(origin) || !page.href.startsWith(`${origin}/`)) {
    throw new Refusal("origin_not_registered", { origin });
  }
}

async function readHandoverQuery<Query extends z.infer<typeof commonQuerySchema>>(
  { core, url }: HttpContext,
  schema: z.ZodType<Query>,
): Promise<Omit<Query, "app"> & { app: AppRules }> {
  const handover = schema.parse(Object.fromEntries(url.searchParams));
  const app = await findApp(core, handover.app);
  if (!app) throw new Refusal("unknown_app");
  assertRegistered(app, handover.page);
  return { ...handover, app };
}

/** The sign-in page for a page on Portero's origin, with as much of its URL as proxies allow. */
function toOwnSignInPath({ pathname, search }: URL): string {
  const path = [pathname + search, pathname]
    .map((next) => `/login?${new URLSearchParams({ next })}`)
    .find(({ length }) => length <= MAX_RETURN_URL_LENGTH);
  return path ?? "/login";
}

/** Returns the URL that leads to sign-in, for a browser that `/auth/verify` does not know. */
export function beginHandover(
  http: HttpContext,
  app: AppRules | undefined,
  wanted = readRequestedPage(http),
): string {
  const { appUrl } = http.core.config;
  const page = wanted ?? new URL(app?.origins[0] ?? appUrl);
  // On Portero's own origin, the session's cookie reaches the app's proxy by itself.
  if (page.origin === appUrl) return appUrl + toOwnSignInPath(page);
  assertRegistered(app, page);
  // Tabs that ask together share the verifier, or each would undo the others' attempts.
  const challenge = sha256(readVerifier(http, page) ?? renewVerifier(http, page));
  return `${appUrl}${HANDOVER_PATH}?${toHandoverQuery(app.id, page, { challenge })}`;
}

/**
 * Renews the session's cookie, and has the browser show it at once by asking again. Two browsers that
 * share it take the app's cookie from each other, so they come here and nowhere else.
 */
async function renewOnTheWay(http: HttpContext): Promise<boolean> {
  const again = new URL(http.url);
  if (!(await renewGeneration(http)) || !isPageLoad(http)) return false;
  if (again.searchParams.getAll("again").length >= MAX_REPEATS) return false;
  again.searchParams.append("again", "1");
  redirect(http, again.href);
  return true;
}

export async function handOver(http: HttpContext): Promise<void> {
  const { app, page, challenge } = await readHandoverQuery(http, handoverSchema);
  const credential = await readSessionCookie(http);
  const check = await checkCookie(http, "guarded_app");
  if (!credential || !check?.live) return redirect(http, buildSignInUrl(http.url, check?.ended));

  if (await renewOnTheWay(http)) return;
  countAgainstRateLimit(http, check.live);
  const refusal = findAppRefusal(app, check.live);
  if (refusal) throw refusal;
  const session = { sessionId: check.live.id, sessionVersion: credential.version };
  const code = await issueCode(http.core, {
    appId: app.id,
    origin: page.origin,
    challenge,
    ...session,
  });
  redirect(http, `${page.origin}${CALLBACK_PATH}?${toHandoverQuery(app.id, page, { code })}`);
}

/** Answers a check with the redirect that renews the cookie. nginx takes one only as a 401. */
export function sendDetour(http: HttpContext, rules: VerifyRules, page: URL): void {
  // With no code, a node of release 0.1.0 also sends the browser on to its page.
  const query = toHandoverQuery(rules.app ?? "", page, { renew: "1", code: "" });
  const location = `${page.origin}${CALLBACK_PATH}?${query}`;
  redirectUnnoticed(http, Number(rules.redirect), location);
}

async function finishDetour(http: HttpContext): Promise<void> {
  const { core, url } = http;
  const { app: appId, page } = commonQuerySchema.parse(Object.fromEntries(url.searchParams));
  if (!page.href.startsWith(`${core.config.appUrl}/`))
    assertRegistered(await findApp(core, appId), page);
  const byPass = await checkAppCookie(http, appId);
  if (!byPass?.check.live) await checkCookie(http, "background");
  const renewal = await renewGeneration(http);
  if (renewal) await recordDetour(http, renewal);
  redirectUnnoticed(http, 302, page.href);
}

/**
 * Answers a check with the redirect that removes another user's cookies of the app, and returns
 * whether it did. A request that cannot take a redirect is refused while they are there.
 */
export function sendToChangeUser(
  http: HttpContext,
  { app: appId, redirect: status }: VerifyRules,
  origins: string[],
  userId: string,
): boolean {
  const page = readRequestedPage(http);
  if (!appId || !status || !page || !origins.includes(page.origin)) return false;
  const lastUser = readLastUser(http, appId, page);
  if (lastUser === userId) return false;
  // A program with a fixed cookie has no last user, and would go round for ever.
  if (!isRepeatable(http) || !(lastUser ? asksForPage(http) : isPageLoad(http))) {
    if (lastUser) throw new Refusal("not_signed_in");
    return false;
  }
  // Browsers list the cookies of the longest paths first, and the callback sees the others itself.
  const clear = listAppCookieNames(http).join(" ").slice(0, MAX_COOKIE_NAMES_LENGTH);
  const query = toHandoverQuery(appId, page, { clear });
  redirectUnnoticed(http, Number(status), `${page.origin}${CALLBACK_PATH}?${query}`);
  return true;
}

async function finishChangeOfUser(http: HttpContext): Promise<void> {
  const { app, page, clear } = await readHandoverQuery(http, clearSchema);
  const byPass = (await checkAppCookie(http, app.id))?.check.live;
  const session = byPass ?? (await checkCookie(http, "background"))?.live;
  const request = { page, names: clear.split(" ") };
  const next = session && app.oidc ? changeUser(http, app, request, session.user.id) : page;
  redirectUnnoticed(http, 302, next.href);
}

export async function finishHandover(http: HttpContext): Promise<void> {
  if (http.url.searchParams.has("clear")) return finishChangeOfUser(http);
  if (http.url.searchParams.has("renew")) return finishDetour(http);
  const { app, page, code } = await readHandoverQuery(http, callbackSchema);
  const verifier = readVerifier(http, page);
  // Another tab has finished meanwhile. Redeeming this code would end the cookie that it is using.
  const held = readAppCookie(http, app.id);
  const pass =
    held && (await checkPass(http.core, app.id, held, http.client, readAppRequest(http)));
  if (pass?.check.live && pass.mayOpen) {
    if (code) await discardCode(http.core, code);
    return redirect(http, page.href);
  }
  const destination = { appId: app.id, origin: page.origin, verifier };
  const cookie = code && (await redeemCode(http.core, code, destination));
  if (!verifier) {
    // The browser keeps no cookies, so starting again would loop for ever.
    if (!code) return sendRefusalPage(http, new Refusal("handover_failed"), page.href);
    // Another program may have begun this: Word follows a link's redirects before it opens the
    // browser. Coming back without the code shows whether this browser keeps a cookie.
    renewVerifier(http, page);
    return redirect(http, `${page.origin}${CALLBACK_PATH}?${toHandoverQuery(app.id, page, {})}`);
  }
  if (cookie) {
    writeAppCookie(http, page, app.id, cookie);
    if (app.oidc) await noteFirstUser(http, app.id, page, cookie);
    // Replace the verifier, because its hash is now in browser histories and logs.
    renewVerifier(http, page);
  }
  // With a stale code, the page starts a new hand-over, unless another tab has finished one.
  redirect(http, page.href);
}
