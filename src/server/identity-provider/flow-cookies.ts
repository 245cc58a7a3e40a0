import { parseCookie, stringifySetCookie } from "cookie";
import { type Flow, seal, unseal } from "@/core/identity-provider/flow";
import { sha256 } from "@/platform/crypto";
import { cookieName, isHttps } from "@/server/cookies";
import { type HttpContext, readHeader } from "@/server/http-context";

// A flow is one redirect to the identity provider and back. Each has its own cookie, so that tabs
// do not overwrite each other's. Names are never reused, so these cookies can safely be cleared.

/** The cookie's lifetime. It outlasts the flow, so that a late one keeps its return URL. */
const MAX_AGE_SECONDS = 30 * 60;
/** The most that all flow cookies may take together. nginx refuses a Cookie header over 8 KiB. */
const MAX_TOTAL_BYTES = 5000;

type FlowCookie = { name: string; bytes: number; flow: Flow };

function namePrefix({ core }: HttpContext): string {
  return cookieName(core, "provider_flow");
}

/** This browser's flows, newest first. */
function readFlowCookies(http: HttpContext): FlowCookie[] {
  const prefix = namePrefix(http);
  return Object.entries(parseCookie(readHeader(http, "cookie") ?? ""))
    .flatMap(([name, value = ""]) => {
      const flow = name.startsWith(prefix) && unseal(http.core, "flow", value);
      return flow ? [{ name, bytes: name.length + value.length, flow }] : [];
    })
    .sort((left, right) => right.flow.startedAtMs - left.flow.startedAtMs);
}

function setCookie(
  { core, response }: HttpContext,
  name: string,
  value: string,
  maxAge: number,
): void {
  const options = { httpOnly: true, sameSite: "lax", path: "/", secure: isHttps(core) } as const;
  response.appendHeader("set-cookie", stringifySetCookie(name, value, { ...options, maxAge }));
}

/** Gives the flow its cookie, and clears the oldest ones that no longer fit beside it. */
export function storeFlow(http: HttpContext, flow: Flow): void {
  const name = `${namePrefix(http)}_${sha256(flow.state).slice(0, 12)}`;
  const value = seal(http.core, "flow", flow);
  setCookie(http, name, value, MAX_AGE_SECONDS);
  let totalBytes = name.length + value.length;
  for (const older of readFlowCookies(http)) {
    totalBytes += older.bytes;
    if (totalBytes > MAX_TOTAL_BYTES) setCookie(http, older.name, "", 0);
  }
}

/** Returns this browser's flow with that `state`, if it has one, and clears its cookie. */
export function takeFlow(http: HttpContext, state: string | null): Flow | undefined {
  const found = readFlowCookies(http).find(({ flow }) => flow.state === state);
  if (found) setCookie(http, found.name, "", 0);
  return found?.flow;
}
