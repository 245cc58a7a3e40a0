import { parseOrigin } from "@/contract/origins";
import { randomSecret } from "@/platform/crypto";
import { readCookie, writeCookie } from "@/server/cookies";
import { type HttpContext, readHeader } from "@/server/http-context";

// For requests that a proxy passes on from a guarded app's host, where the answers arrive too.

/** In base64url this stays within MAX_RETURN_ADDRESS_LENGTH. */
const MAX_PAGE_LENGTH = 5000;

/** Whether the app's host insists on https is not Portero's decision. */
export function answerForAppHost({ response }: HttpContext): void {
  response.removeHeader("strict-transport-security");
}

function firstHop(http: HttpContext, name: string): string | undefined {
  return readHeader(http, name)?.split(",")[0]?.trim();
}

/** Node reads header bytes as Latin-1, and some clients send a URL's UTF-8 unescaped. */
function escapeBytes(text: string): string {
  return text.replace(
    /[\x80-\xff]/g,
    (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`,
  );
}

/** The page that the visitor should come back to. It is hearsay: check its origin before use. */
export function readAskedPage(http: HttpContext): URL | undefined {
  const scheme = firstHop(http, "x-forwarded-proto");
  const origin = parseOrigin(`${scheme}://${firstHop(http, "x-forwarded-host") ?? ""}`);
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

/** The name holds the app's id, because apps on different ports of one host share their cookies. */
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
