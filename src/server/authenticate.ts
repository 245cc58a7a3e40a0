import { Refusal } from "@/contract/reasons";
import type { SignInStep } from "@/contract/sign-in";
import { checkApiKey, type LiveApiKey } from "@/core/api-keys/check";
import { isApiKey } from "@/core/api-keys/keys";
import type { BrowserSessionUse } from "@/core/browser-sessions/activity";
import {
  assertRecentProof,
  type BrowserSessionCheck,
  checkBrowserSession,
  type LiveBrowserSession,
} from "@/core/browser-sessions/check";
import {
  checkToken,
  type LiveToken,
  type TokenCheck,
  type TokenUse,
} from "@/core/device-tokens/check";
import type { SignInBrowser, SignInResult } from "@/core/sign-in/sign-in-browser";
import { countRequest } from "@/core/throttle/request-rate";
import { sha256 } from "@/platform/crypto";
import { isHttps, readCookie, readSessionCookie, writeCookie, writeSessionCookie } from "./cookies";
import { inspectCookie } from "./copied-cookies";
import { hasDeviceCookie, readDeviceHash, writeDeviceCookie } from "./device-cookie";
import { type HttpContext, readHeader } from "./http-context";

/** Checks the request's browser session. Undefined if it has no cookie that Portero made. */
export async function checkCookie(
  http: HttpContext,
  use: BrowserSessionUse,
): Promise<BrowserSessionCheck | undefined> {
  const { core, client } = http;
  const arrivedAt = core.clock.now();
  const credential = await readSessionCookie(http);
  const check = credential && (await checkBrowserSession(core, credential, use, client));
  if (!check?.live) return check;
  const row = { kind: "session", id: check.live.id, generations: check.live.generations } as const;
  const scope = { name: "session", secure: isHttps(core) };
  return inspectCookie(http, check, { row, scope }, arrivedAt);
}

/** Signing in cannot help a session that is outside its exam's networks, so it gets a 403. */
export function assertNotOutsideExam(check: BrowserSessionCheck | undefined): void {
  if (check?.outside) throw new Refusal("exam_locked", { cause: "network" });
}

export function requireLiveSession(check: BrowserSessionCheck | undefined): LiveBrowserSession {
  if (check?.live) return check.live;
  assertNotOutsideExam(check);
  throw new Refusal("not_signed_in", check ? { ended: check.ended.reason } : {});
}

export function countAgainstRateLimit(
  { core }: HttpContext,
  { user, policy }: LiveBrowserSession,
): void {
  countRequest(core, user.id, policy.userRequestsPerMinute);
}

/** Authenticates a route outside tRPC that is for browsers only. A token or key is refused. */
export async function requireBrowserSession(
  http: HttpContext,
  needs: { admin?: boolean; recentProof?: boolean } = {},
): Promise<LiveBrowserSession> {
  if (hasApiKey(http)) {
    await requireApiKey(http);
    throw new Refusal("key_not_allowed");
  }
  if (readBearer(http) !== undefined) requireToken(await checkBearer(http, { permitted: false }));
  const session = requireLiveSession(await checkCookie(http, "active"));
  countAgainstRateLimit(http, session);
  if (needs.admin && session.user.role !== "admin") throw new Refusal("admin_required");
  if (needs.recentProof) assertRecentProof(http.core, session);
  return session;
}

/**
 * Reads `abc` from `Authorization: Bearer abc`, and "" from a bare `Bearer`. A request that has a
 * token is authenticated by that alone: its cookies are not read.
 */
export function readBearer(http: HttpContext): string | undefined {
  const match = /^bearer(?: +(.*))?$/i.exec(readHeader(http, "authorization") ?? "");
  return match ? (match[1] ?? "") : undefined;
}

export function hasApiKey(http: HttpContext): boolean {
  return isApiKey(readBearer(http) ?? "");
}

/** Authenticates a request by its API key. The caller must check the scope. */
export function requireApiKey(http: HttpContext, calls = 1): Promise<LiveApiKey> {
  return checkApiKey(http.core, { key: readBearer(http) ?? "", ip: http.client.ip, calls });
}

export function checkBearer(
  http: HttpContext,
  use: Pick<TokenUse, "permitted"> & Partial<TokenUse>,
): Promise<TokenCheck> {
  return checkToken(http.core, {
    token: readBearer(http) ?? "",
    endpoint: http.url.pathname,
    method: http.request.method ?? "",
    ip: http.client.ip,
    ...use,
  });
}

export function requireToken(check: TokenCheck): LiveToken {
  if (check.outcome === "allowed") return check.token;
  throw new Refusal(check.outcome, check.details);
}

export async function readSignInBrowser(http: HttpContext): Promise<SignInBrowser> {
  const pendingSecret = readCookie(http, "pending");
  return {
    client: http.client,
    sessionHash: (await readSessionCookie(http))?.secretHash,
    pendingHash: pendingSecret && sha256(pendingSecret),
    deviceHash: readDeviceHash(http),
    sentDeviceCookie: hasDeviceCookie(http),
  };
}

/** Sets the session or pending sign-in cookie of a sign-in's result, and returns the next step. */
export async function sendSignInStep(http: HttpContext, result: SignInResult): Promise<SignInStep> {
  if (result.sessionCookie) await writeSessionCookie(http, result.sessionCookie);
  if (result.pendingSecret) writeCookie(http, "pending", result.pendingSecret);
  // It comes last, because some programs keep only an answer's first cookie.
  if (result.sessionCookie || result.pendingSecret) writeDeviceCookie(http);
  return result.step;
}
