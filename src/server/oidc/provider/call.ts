import { AsyncLocalStorage } from "node:async_hooks";
import type { Authorization } from "@/core/oidc/authorizations";
import type { LiveOidcToken, NewOidcToken } from "@/core/oidc/tokens";
import type { HttpContext } from "@/server/http-context";

/** What Portero's hooks into `oidc-provider` share while it serves one request. */
export type ProviderCall = {
  http: HttpContext;
  /** The one that is being made, or that the request's code or token belongs to. */
  authorization?: Authorization;
  /** The page that the browser must visit before it can get a code. */
  nextPage?: string;
  /** The code or token that the request carries. It is checked once, however often it is asked for. */
  presented?: { value: string; token: Promise<LiveOidcToken | undefined> };
  /** The code or refresh token to use up, and the tokens to store in its place. */
  traded?: LiveOidcToken;
  issued: NewOidcToken[];
  /** An error that Portero answers itself. */
  failure?: unknown;
};

const calls = new AsyncLocalStorage<ProviderCall>();

export function runCall(call: ProviderCall, serve: () => Promise<void>): Promise<void> {
  return calls.run(call, serve);
}

export function currentCall(): ProviderCall {
  const call = calls.getStore();
  if (!call) throw new Error("oidc-provider called a hook outside a request");
  return call;
}

export function currentAuthorization(): Authorization {
  const { authorization } = currentCall();
  if (!authorization) throw new Error("oidc-provider went on without an authorization");
  return authorization;
}
