import { createTRPCClient, httpLink, TRPCClientError } from "@trpc/client";
import { parseSetCookie } from "cookie";
import type { AppRouter } from "@/server/trpc/router";

export const FIREFOX_ON_WINDOWS =
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:140.0) Gecko/20100101 Firefox/140.0";
export const SAFARI_ON_IPHONE =
  "Mozilla/5.0 (iPhone; CPU iPhone OS 18_0 like Mac OS X) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.0 Mobile/15E148 Safari/604.1";

export type BrowserOptions = {
  /** Sent as X-Forwarded-For. The request itself always goes to loopback. */
  ip?: string;
  userAgent?: string;
  token?: string;
  headers?: Record<string, string>;
  cookies?: Map<string, string>;
};

export type TestBrowser = ReturnType<typeof createBrowser>;

/** An HTTP client with a cookie jar, or with a bearer token. */
export function createBrowser(baseUrl: string, appUrl: string, options: BrowserOptions = {}) {
  const cookies = new Map(options.cookies);

  async function send(target: string, init: RequestInit = {}) {
    const headers = new Headers({
      origin: appUrl,
      "user-agent": options.userAgent ?? FIREFOX_ON_WINDOWS,
      cookie: [...cookies].map(([name, value]) => `${name}=${value}`).join("; "),
      ...(options.ip && { "x-forwarded-for": options.ip }),
      ...(options.token !== undefined && { authorization: `Bearer ${options.token}` }),
      ...options.headers,
    });
    for (const [name, value] of new Headers(init.headers)) headers.set(name, value);
    const response = await fetch(new URL(target, baseUrl), {
      redirect: "manual",
      ...init,
      headers,
    });
    for (const { name, value, maxAge } of response.headers
      .getSetCookie()
      .map((line) => parseSetCookie(line))) {
      if (maxAge === 0) cookies.delete(name);
      else cookies.set(name, value ?? "");
    }
    return response;
  }

  const link = httpLink({
    url: `${baseUrl}/api/trpc`,
    fetch: (url, init) => send(String(url), init as RequestInit),
  });
  return {
    api: createTRPCClient<AppRouter>({ links: [link] }),
    cookies,
    fetch: send,
    post: (path: string, body?: unknown, headers: Record<string, string> = {}) =>
      send(path, {
        method: "POST",
        headers: { "content-type": "application/json", ...headers },
        body: JSON.stringify(body),
      }),
    /** Another browser that holds this one's cookies as they are now. */
    copy: (changes: BrowserOptions = {}) =>
      createBrowser(baseUrl, appUrl, { ...options, cookies, ...changes }),
    /** Closes the browser and opens it again, which leaves only the device cookie. */
    restart() {
      for (const name of cookies.keys()) if (!name.endsWith("_device")) cookies.delete(name);
    },
  };
}

/** The `error.data` of a call that must fail. */
export async function refusalOf(call: Promise<unknown>) {
  const outcome = await call.catch((error) => error);
  if (outcome instanceof TRPCClientError && outcome.data) return outcome.data;
  throw new Error(
    `expected a refusal, got ${outcome instanceof Error ? outcome : JSON.stringify(outcome)}`,
  );
}

export async function reasonOf(call: Promise<unknown>): Promise<string> {
  return (await refusalOf(call)).reason;
}
