import type { IncomingMessage } from "node:http";
import { stringifySetCookie } from "cookie";
import { randomSecret, sha256 } from "@/platform/crypto";
import { cookieName, isHttps, readCookie } from "./cookies";
import type { HttpContext } from "./http-context";

// The device cookie is a random value that tells one browser from another, whoever signs in there.
// It grants nothing, outlives the browser's closing, and only its hash is stored.

/** The longest that browsers keep a cookie. Each sign-in starts it again. */
const MAX_AGE_SECONDS = 400 * 24 * 3600;
/** Matches 32 bytes in base64url. */
const WELL_FORMED = /^[\w-]{43}$/;

const newValues = new WeakMap<IncomingMessage, string>();

function readSentValue(http: HttpContext): string | undefined {
  const value = readCookie(http, "device");
  return value && WELL_FORMED.test(value) ? value : undefined;
}

export function hasDeviceCookie(http: HttpContext): boolean {
  return readSentValue(http) !== undefined;
}

/** The browser's device cookie, or the new one that this request's answer can give it. */
function findOrCreateValue(http: HttpContext): string {
  const value = readSentValue(http) ?? newValues.get(http.request) ?? randomSecret();
  newValues.set(http.request, value);
  return value;
}

export function readDeviceHash(http: HttpContext): string {
  return sha256(findOrCreateValue(http));
}

export function writeDeviceCookie(http: HttpContext): void {
  const { core, response } = http;
  const options = { httpOnly: true, sameSite: "lax", path: "/", secure: isHttps(core) } as const;
  const line = stringifySetCookie(cookieName(core, "device"), findOrCreateValue(http), {
    ...options,
    maxAge: MAX_AGE_SECONDS,
  });
  response.appendHeader("set-cookie", line);
}
