import { parseCookie, stringifySetCookie } from "cookie";
import { sealData, unsealData } from "iron-session";
import { LRUCache } from "lru-cache";
import type { SessionCredential } from "@/core/browser-sessions/check";
import type { SessionTicket } from "@/core/browser-sessions/lifecycle";
import { type Core, perNode } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import type { Visit } from "./visit";

// No response ever clears a cookie: a late one could clear a newer cookie, and a cookie whose
// session has ended is worth nothing.

const MAX_REMEMBERED_COOKIES = 50_000;

/** Remembers only what a cookie says. Whether that is still good is the database's answer. */
const unsealedOf = perNode(
  () => new LRUCache<string, SessionCredential>({ max: MAX_REMEMBERED_COOKIES }),
);

export function isHttps(core: Core): boolean {
  return core.config.appUrl.startsWith("https:");
}

export function cookieName(core: Core, purpose: string, secure = isHttps(core)): string {
  return `${secure ? "__Host-" : ""}${core.config.cookiePrefix}${purpose}`;
}

/** `secure` follows APP_URL, unless the cookie lives on a guarded app's host. */
export function readCookie(
  { core, request }: Visit,
  purpose: string,
  secure = isHttps(core),
): string | undefined {
  return parseCookie(request.headers.cookie ?? "")[cookieName(core, purpose, secure)];
}

/** With no expiry, so that it goes when the browser closes. */
export function writeCookie(
  { core, response }: Visit,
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

export async function readSessionCookie(visit: Visit): Promise<SessionCredential | undefined> {
  const seal = readCookie(visit, "session");
  if (!seal) return undefined;
  const unsealed = unsealedOf(visit.core);
  // Hashed, because the seal is a slice that would keep its whole Cookie header in memory.
  const key = sha256(seal);
  const remembered = unsealed.get(key);
  if (remembered) return remembered;

  const password = visit.core.keys.cookiePasswords;
  // iron-session throws on some malformed seals.
  const ticket = await unsealData<Partial<SessionTicket>>(seal, { password, ttl: 0 }).catch(
    () => undefined,
  );
  if (typeof ticket?.secret !== "string" || typeof ticket.version !== "number") return undefined;
  const credential = { secretHash: sha256(ticket.secret), version: ticket.version };
  unsealed.set(key, credential);
  return credential;
}

export async function writeSessionCookie(visit: Visit, ticket: SessionTicket): Promise<void> {
  const password = visit.core.keys.cookiePasswords;
  writeCookie(visit, "session", await sealData(ticket, { password, ttl: 0 }));
}
