import { Refusal } from "@/contract/reasons";
import type { SignInStep } from "@/contract/sign-in";
import type { Use } from "@/core/browser-sessions/activity";
import {
  assertRecentProof,
  checkSession,
  type LiveSession,
  type SessionCheck,
} from "@/core/browser-sessions/check";
import {
  checkToken,
  type LiveToken,
  type TokenCheck,
  type TokenUse,
} from "@/core/device-tokens/check";
import type { SignInResult, Visitor } from "@/core/sign-in/visitor";
import { countRequest } from "@/core/throttle/request-rate";
import { sha256 } from "@/platform/crypto";
import { readCookie, readSessionCookie, writeCookie, writeSessionCookie } from "./cookies";
import { header, type Visit } from "./visit";

/** Undefined when the request has no cookie that Portero made. */
export async function checkCookie(visit: Visit, use: Use): Promise<SessionCheck | undefined> {
  const credential = await readSessionCookie(visit);
  return credential && checkSession(visit.core, credential, use, visit.client);
}

export function requireLive(check: SessionCheck | undefined): LiveSession {
  if (check?.live) return check.live;
  throw new Refusal("not_signed_in", check ? { ended: check.ended.reason } : {});
}

export function countAgainstRateLimit({ core }: Visit, { user, policy }: LiveSession): void {
  countRequest(core, user.id, policy.userRequestsPerMinute);
}

/** The guard of a route outside tRPC that is for browsers only. */
export async function requireSession(
  visit: Visit,
  needs: { admin?: boolean; recentProof?: boolean } = {},
): Promise<LiveSession> {
  if (readBearer(visit) !== undefined) requireToken(await checkBearer(visit, { permitted: false }));
  const session = requireLive(await checkCookie(visit, "active"));
  countAgainstRateLimit(visit, session);
  if (needs.admin && session.user.role !== "admin") throw new Refusal("admin_required");
  if (needs.recentProof) assertRecentProof(visit.core, session);
  return session;
}

/** A request with a bearer token is judged by that alone: its cookies are not read. */
export function readBearer(visit: Visit): string | undefined {
  const match = /^bearer(?: +(.*))?$/i.exec(header(visit, "authorization") ?? "");
  return match ? (match[1] ?? "") : undefined;
}

export function checkBearer(
  visit: Visit,
  use: Pick<TokenUse, "permitted"> & Partial<TokenUse>,
): Promise<TokenCheck> {
  return checkToken(visit.core, {
    token: readBearer(visit) ?? "",
    endpoint: visit.url.pathname,
    method: visit.request.method ?? "",
    address: visit.client.address,
    ...use,
  });
}

export function requireToken(check: TokenCheck): LiveToken {
  if (check.outcome === "allowed") return check.token;
  throw new Refusal(check.outcome, check.details);
}

export async function readVisitor(visit: Visit): Promise<Visitor> {
  const pendingSecret = readCookie(visit, "pending");
  return {
    client: visit.client,
    sessionHash: (await readSessionCookie(visit))?.secretHash,
    pendingHash: pendingSecret && sha256(pendingSecret),
  };
}

/** Sets the cookie that a step of the sign-in has earned, and returns the next step. */
export async function deliverStep(visit: Visit, result: SignInResult): Promise<SignInStep> {
  if (result.ticket) await writeSessionCookie(visit, result.ticket);
  if (result.pendingSecret) writeCookie(visit, "pending", result.pendingSecret);
  return result.step;
}
