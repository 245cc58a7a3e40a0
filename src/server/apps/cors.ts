import { REASON_STATUS, type Refusal } from "@/contract/reasons";
import { findApp } from "@/core/apps/lookup";
import { type HttpContext, readHeader } from "@/server/http-context";

// Requests between the origins of one app. A preflight has no credentials, and anyone can write
// one, so it never reaches a guarded path: many apps answer OPTIONS as they would a GET.

const PREFLIGHT_MAX_AGE_SECONDS = 600;

export function isPreflight(http: HttpContext): boolean {
  const method = readHeader(http, "x-forwarded-method");
  return method === "OPTIONS" && !!readHeader(http, "access-control-request-method");
}

/** Lets a script on one of the app's origins read the refusal. Returns whether it is on one. */
export async function allowOwnOrigins(http: HttpContext, { reason }: Refusal): Promise<boolean> {
  const [origin, appId] = [readHeader(http, "origin"), http.url.searchParams.get("app")];
  if (!origin || !appId || REASON_STATUS[reason] >= 500) return false;
  if (!(await findApp(http.core, appId))?.origins.includes(origin)) return false;
  http.response.setHeader("access-control-allow-origin", origin);
  http.response.setHeader("access-control-allow-credentials", "true");
  return true;
}

/** Its status is 401, since a 2xx would pass the request on. The proxy's files make it a 204. */
export function sendPreflightAnswer(http: HttpContext): void {
  const headers = {
    "access-control-allow-methods": readHeader(http, "access-control-request-method"),
    "access-control-allow-headers": readHeader(http, "access-control-request-headers") ?? "",
    "access-control-max-age": String(PREFLIGHT_MAX_AGE_SECONDS),
    "content-length": 0,
  };
  http.response.writeHead(401, headers).end();
}
