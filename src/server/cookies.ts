import { parseCookie, stringifySetCookie } from "cookie";
import { sealData, unsealData } from "iron-session";
import { LRUCache } from "lru-cache";
import type { BrowserSessionCredential } from "@/core/browser-sessions/check";
import type { SessionCookieValue } from "@/core/browser-sessions/lifecycle";
import { type Core, perNode } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import type { HttpContext } from "./http-context";

// No response ever clears a cookie: a late one could clear a newer cookie, and a cookie whose
// session has ended is worth nothing.

const MAX_REMEMBERED_COOKIES = 50_000;

/** Cache of unsealed cookies, as unsealing is slow. The session is still checked every time. */
const unsealedCookiesOf = perNode(
  () => new LRUCache<string, BrowserSessionCredential>({ max: MAX_REMEMBERED_COOKIES }),
);

export function isHttps(core: Core): boolean {
  return core.config.appUrl.startsWith("https:");
}

export function cookieName(core: Core, purpose: string, secure = isHttps(core)): string {
  return `${secure ? "__Host-" : ""}${core.config.cookiePrefix}${purpose}`;
}

/** Reads one of Portero's cookies. `secure` follows APP_URL, except on a guarded app's host. */
export function readCookie(
  { core, request }: HttpContext,
  purpose: string,
  secure = isHttps(core),
): string | undefined {
  return parseCookie(request.headers.cookie ?? "")[cookieName(core, purpose, secure)];
}

/** Sets one of Portero's cookies. It has no expiry, so it goes when the browser closes. */
export function writeCookie(
  { core, response }: HttpContext,
  purpose: string,
  value: string,
  secure = isHttps(core),
): void {
  const options = { httpOnly: true, sameSite: "lax", path: "/", secure } as const;
  response.appendHeader(
    "set-cookie",
    stringifySetCookie(cookieName(core, purpose, secure), value, options),
  );
}

export async function readSessionCookie(
  http: HttpContext,
): Promise<BrowserSessionCredential | undefined> {
  const seal = readCookie(http, "session");
  if (!seal) return undefined;
  const unsealed = unsealedCookiesOf(http.core);
  // The key is a hash, because the seal is a slice that keeps its whole Cookie header in memory.
  const key = sha256(seal);
  const remembered = unsealed.get(key);
  if (remembered) return remembered;

  const password = http.core.keys.cookiePasswords;
  // iron-session throws on some malformed seals.
  const value = await unsealData<Partial<SessionCookieValue>>(seal, { password, ttl: 0 }).catch(
    () => undefined,
  );
  if (typeof value?.secret !== "string" || typeof value.version !== "number") return undefined;
  const credential = { secretHash: sha256(value.secret), version: value.version };
  unsealed.set(key, credential);
  return credential;
}

export async function writeSessionCookie(
  http: HttpContext,
  value: SessionCookieValue,
): Promise<void> {
  const password = http.core.keys.cookiePasswords;
  writeCookie(http, "session", await sealData(value, { password, ttl: 0 }));
}
