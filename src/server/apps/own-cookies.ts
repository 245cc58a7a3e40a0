import { type HttpContext, readHeader } from "@/server/http-context";
import { isSecure } from "./app-host";

// The cookies that a guarded app has set itself.

const PORTERO_COOKIE = /^(__Host-)?portero_/;
/** Printable ASCII without `;` and `=`. Apps use more than RFC 6265 allows, such as `a[b]`. */
const COOKIE_NAME = /^[\x21-\x3a\x3c\x3e-\x7e]+$/;
const MAX_FOLDER_DEPTH = 3;
/** With the longest `Location`, this fits the 16 kB that nginx is given for an answer's headers. */
const MAX_HEADER_BYTES = 9000;

const isAppCookie = (name: string): boolean => COOKIE_NAME.test(name) && !PORTERO_COOKIE.test(name);

/** A name is there twice if the browser has it for two paths. */
export function listAppCookieNames(http: HttpContext): string[] {
  const pairs = readHeader(http, "cookie")?.split(";") ?? [];
  return pairs.map((pair) => pair.split("=")[0]?.trim() ?? "").filter(isAppCookie);
}

/** `/a/b` gives `/a`, `/a/`, `/a/b` and `/a/b/`. */
function listFolderPaths({ pathname }: URL): string[] {
  const segments = (pathname.split(";")[0] ?? "").split("/").filter(Boolean);
  return segments
    .slice(0, MAX_FOLDER_DEPTH)
    .map((_, index) => `/${segments.slice(0, index + 1).join("/")}`)
    .flatMap((path) => [path, `${path}/`]);
}

/**
 * Expires the app's cookies in this request, and `namesAtPage`. A browser does not say where a
 * cookie applies, so one that only the page gets is expired for each folder above the page. Those of
 * a parent domain are left, as they may be another app's.
 */
export function expireAppCookies(http: HttpContext, page: URL, namesAtPage: string[]): void {
  const atRoot = listAppCookieNames(http);
  const inFolders = namesAtPage.filter(isAppCookie);
  for (const name of atRoot) {
    if (inFolders.includes(name)) inFolders.splice(inFolders.indexOf(name), 1);
  }
  const places = [
    ...atRoot.map((name) => `${name}=; Path=/`),
    ...listFolderPaths(page).flatMap((path) => inFolders.map((name) => `${name}=; Path=${path}`)),
  ];
  const withDomain = places.map((place) => `${place}; Domain=${page.hostname}`);
  let bytes = 0;
  for (const place of new Set([...places, ...withDomain])) {
    const line = `${place}; Max-Age=0${isSecure(page) ? "; Secure" : ""}`;
    bytes += `set-cookie: ${line}\r\n`.length;
    if (bytes > MAX_HEADER_BYTES) return;
    http.response.appendHeader("set-cookie", line);
  }
}
