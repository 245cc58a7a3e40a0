import { parseOrigin } from "@/contract/origins";
import { checkPass } from "@/core/apps/passes";
import type { AppRequest } from "@/core/apps/path-demands";
import { randomSecret } from "@/platform/crypto";
import { readCookie, writeCookie } from "@/server/cookies";
import { inspectCookie } from "@/server/copied-cookies";
import { type HttpContext, readHeader } from "@/server/http-context";

// Helpers for requests that a guarded app's proxy passes on. Their answers reach the browser as if
// from the app's host, so their cookies and headers apply to that host.

/** The proxy of a guarded app passes every path below this one to Portero. */
export const APP_HOST_PREFIX = "/_portero/";
export const SIGN_IN_PATH = `${APP_HOST_PREFIX}sign-in`;

/** The longest page URL that is kept. In base64url it stays within MAX_RETURN_URL_LENGTH. */
const MAX_PAGE_LENGTH = 5000;

/** Enough of an app's id to keep apart the apps on one host. */
const SHORT_ID_LENGTH = 8;

/** Removes HSTS from the answer, because Portero must not force https on the app's host. */
export function removeHstsHeader({ response }: HttpContext): void {
  response.removeHeader("strict-transport-security");
}

function readFirstValue(http: HttpContext, name: string): string | undefined {
  return readHeader(http, name)?.split(",")[0]?.trim();
}

/**
 * Percent-encodes bytes above ASCII: the bytes of `é` become `%C3%A9`. Node reads headers as
 * Latin-1, and some clients send a URL's UTF-8 unescaped.
 */
function escapeBytes(text: string): string {
  return text.replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** The origin that the browser asked. Headers can be forged: check that it is registered. */
export function readAppOrigin(http: HttpContext): string | undefined {
  const scheme = readFirstValue(http, "x-forwarded-proto");
  return parseOrigin(`${scheme}://${readFirstValue(http, "x-forwarded-host") ?? ""}`);
}

/** The path and query. Caddy passes on a whole URL if that is what the request line held. */
function readTarget(http: HttpContext): string | undefined {
  const target = readHeader(http, "x-forwarded-uri")?.replace(/^https?:\/\/[\w.:[\]-]+(?=\/)/, "");
  return target && escapeBytes(target);
}

export function readAppRequest(http: HttpContext): AppRequest {
  return {
    target: readTarget(http),
    background: !!readHeader(http, "x-portero-background"),
  };
}

/** Whether the request that the proxy asks about can be repeated by following a link. */
export function isRepeatable(http: HttpContext): boolean {
  return /^(GET|HEAD)$/.test(readHeader(http, "x-forwarded-method") ?? "GET");
}

/** Whether the request is Portero's own back-channel logout, which carries no cookie. */
export function isLogoutCall(http: HttpContext, logoutUri: string | null | undefined): boolean {
  if (!logoutUri || readHeader(http, "x-forwarded-method") !== "POST") return false;
  const { origin, pathname, search } = new URL(logoutUri);
  return origin === readAppOrigin(http) && pathname + search === readTarget(http);
}

/**
 * Whether the request is for a page or frame, which can show the sign-in page as a script or an
 * image cannot. Only browsers say, so any other client counts as asking for a page.
 */
export function asksForPage(http: HttpContext): boolean {
  return /^(document|i?frame)$/.test(readHeader(http, "sec-fetch-dest") ?? "document");
}

export function acceptsHtml(http: HttpContext): boolean {
  return readHeader(http, "accept")?.includes("text/html") ?? false;
}

/** The page at this URL if it is on the origin and can be carried, or else the nearest one. */
export function toAppPage(origin: string, wanted: string): URL {
  const page = URL.parse(wanted);
  const home = new URL(origin);
  if (!page?.href.startsWith(home.href)) return home;
  if (page.href.length > MAX_PAGE_LENGTH) page.search = "";
  return page.href.length > MAX_PAGE_LENGTH ? home : page;
}

/**
 * The app's page to return to after sign-in. Headers can be forged: check its origin before use.
 */
export function readRequestedPage(http: HttpContext): URL | undefined {
  const origin = readAppOrigin(http);
  if (!origin) return undefined;
  // A redirect cannot send a form again, so its sender goes back to the page that held it.
  const wanted = isRepeatable(http)
    ? origin + (readTarget(http) ?? "/")
    : (readHeader(http, "referer") ?? "");
  return toAppPage(origin, escapeBytes(wanted));
}

export function isSecure(page: URL): boolean {
  return page.protocol === "https:";
}

/**
 * Reads an app's cookie. Its name holds the app's id, because apps on different ports of one host
 * share their cookies.
 */
export function readAppCookie(
  http: HttpContext,
  appId: string,
): { value: string; secure: boolean } | undefined {
  for (const secure of [true, false]) {
    const value = readCookie(http, `app_${appId}`, secure);
    if (value) return { value, secure };
  }
  return undefined;
}

/** Checks the app's own cookie. Undefined if the request has none that is good for this app. */
export async function checkAppCookie(
  http: HttpContext,
  appId: string,
  request: AppRequest = readAppRequest(http),
): ReturnType<typeof checkPass> {
  const arrivedAt = http.core.clock.now();
  const cookie = readAppCookie(http, appId);
  const pass = cookie && (await checkPass(http.core, appId, cookie, http.client, request));
  if (!cookie || !pass?.check.live) return pass;
  const scope = { name: appId.slice(0, SHORT_ID_LENGTH), secure: cookie.secure };
  const checked = { row: pass.row, scope, appId };
  return { ...pass, check: await inspectCookie(http, pass.check, checked, arrivedAt) };
}

export function writeAppCookie(http: HttpContext, page: URL, appId: string, value: string): void {
  writeCookie(http, `app_${appId}`, value, isSecure(page));
}

/** The secret that ties a hand-over to the browser that asked for it. */
export function readVerifier(http: HttpContext, page: URL): string | undefined {
  return readCookie(http, "handover", isSecure(page)) || undefined;
}

export function renewVerifier(http: HttpContext, page: URL): string {
  const verifier = randomSecret();
  writeCookie(http, "handover", verifier, isSecure(page));
  return verifier;
}
