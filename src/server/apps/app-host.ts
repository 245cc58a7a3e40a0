import { parseOrigin } from "@/contract/origins";
import { checkPass } from "@/core/apps/passes";
import { randomSecret } from "@/platform/crypto";
import { readCookie, writeCookie } from "@/server/cookies";
import { inspectCookie } from "@/server/copied-cookies";
import { type HttpContext, readHeader } from "@/server/http-context";

// Helpers for requests that a guarded app's proxy passes on. Their answers reach the browser as if
// from the app's host, so their cookies and headers apply to that host.

/** The proxy of a guarded app passes every path below this one to Portero. */
export const APP_HOST_PREFIX = "/_portero/";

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

/**
 * The app's page to return to after sign-in. Headers can be forged: check its origin before use.
 */
export function readRequestedPage(http: HttpContext): URL | undefined {
  const scheme = readFirstValue(http, "x-forwarded-proto");
  const origin = parseOrigin(`${scheme}://${readFirstValue(http, "x-forwarded-host") ?? ""}`);
  if (!origin) return undefined;

  const method = readHeader(http, "x-forwarded-method") ?? "GET";
  // A form cannot be sent again, so its sender goes back to the page that held it.
  const wanted = /^(GET|HEAD)$/.test(method)
    ? origin + (readHeader(http, "x-forwarded-uri") ?? "/")
    : (readHeader(http, "referer") ?? "");
  const page = URL.parse(escapeBytes(wanted));
  const home = new URL(origin);
  if (!page?.href.startsWith(home.href)) return home;
  if (page.href.length > MAX_PAGE_LENGTH) page.search = "";
  return page.href.length > MAX_PAGE_LENGTH ? home : page;
}

function isSecure(page: URL): boolean {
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
): ReturnType<typeof checkPass> {
  const arrivedAt = http.core.clock.now();
  const cookie = readAppCookie(http, appId);
  const pass = cookie && (await checkPass(http.core, appId, cookie, http.client));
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
