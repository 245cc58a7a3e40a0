import type {
  BrowserSessionCheck,
  BrowserSessionEnd,
  LiveBrowserSession,
} from "@/core/browser-sessions/check";
import { checkForCopy } from "@/core/browser-sessions/copies";
import { type CookieRow, changeGenerations } from "@/core/browser-sessions/generation-store";
import { startGenerations } from "@/core/browser-sessions/generations";
import {
  type CookieScope,
  type DueCookie,
  readGenerations,
  writeGenerationCookie,
} from "./generation-cookies";
import { type HttpContext, readHeader } from "./http-context";

/** The cookie that a request was admitted by. */
type CheckedCookie = { row: CookieRow; scope: CookieScope; appId?: string };

export type Renewal = DueCookie & { row: CookieRow };

type Inspection = { unstarted?: CookieRow; ended?: BrowserSessionEnd; renewal?: Renewal };

const inspections = new WeakMap<HttpContext, Promise<Inspection>>();

/**
 * Whether the request's cookies are what its browser held a moment ago. An upload can take any time
 * to arrive, media players and download managers keep the cookies that they began with, and a request
 * whose client has left may have waited on a node that hung.
 */
function showsCurrentCookies(http: HttpContext): boolean {
  const { request, response, url } = http;
  if (response.destroyed) return false;
  if (url.pathname !== "/auth/verify") return request.method === "GET";
  const method = readHeader(http, "x-forwarded-method") ?? request.method;
  return method === "GET" && readHeader(http, "range") === undefined;
}

async function inspect(
  http: HttpContext,
  session: LiveBrowserSession,
  checked: CheckedCookie,
  at: Date,
): Promise<Inspection> {
  const { row, scope, appId } = checked;
  if (!row.generations) return { unstarted: row };
  const { key } = row.generations;
  const shown = readGenerations(http, scope, key);
  const use = { session, row, appId, shown, client: http.client, at };
  const { ended, cookie } = await checkForCopy(http.core, use);
  return { ended, renewal: cookie && { row, scope, key, shown, cookie } };
}

/**
 * Passes on a check's result, unless the cookie turns out to be a copy that ends the session. Only a
 * request's first check looks: a stream or a queued call checks again with cookies that have aged.
 */
export async function inspectCookie(
  http: HttpContext,
  check: { live: LiveBrowserSession },
  checked: CheckedCookie,
  arrivedAt: Date,
): Promise<BrowserSessionCheck> {
  if (!showsCurrentCookies(http)) return check;
  const inspection = inspections.get(http) ?? inspect(http, check.live, checked, arrivedAt);
  inspections.set(http, inspection);
  const { ended } = await inspection;
  return ended ? { ended } : check;
}

/** What the request's browser is due. The first call for a cookie starts its generations. */
export async function findRenewal(http: HttpContext): Promise<Renewal | undefined> {
  const { core } = http;
  const { unstarted, renewal } = (await inspections.get(http)) ?? {};
  if (unstarted) {
    const nowMs = core.clock.now().getTime();
    await changeGenerations(core, unstarted, (stored) => stored ?? startGenerations(nowMs));
  }
  return renewal;
}

/** Sets the cookie that is due after a check, if any, and returns it. Only pages call for this. */
export async function renewGeneration(http: HttpContext): Promise<Renewal | undefined> {
  const renewal = await findRenewal(http);
  if (!renewal || http.response.headersSent) return undefined;
  writeGenerationCookie(http, renewal);
  return renewal;
}
