import type { NewApp } from "@/contract/apps";
import { registerApp } from "@/core/apps/registry";
import type { TestApp } from "./test-app";
import type { BrowserOptions, TestBrowser } from "./test-browser";

export const EXAM_ORIGIN = "https://exam.example.org";

export async function addGuardedApp({ core }: TestApp, details: Partial<NewApp> = {}) {
  const defaults = { name: "Exams", origins: [EXAM_ORIGIN], acceptsTokens: false };
  const { app, secret } = await registerApp(core, {}, { ...defaults, ...details });
  return { ...app, secret };
}

/** A redirect's path and query. Tests send it to loopback, whatever host it names. */
export function targetOf(response: Response): string {
  const { pathname, search } = new URL(response.headers.get("location") ?? "", EXAM_ORIGIN);
  return pathname + search;
}

/** A browser's cookies on an app's host, and the requests that the app's proxy would make. */
export function createAppBrowser(
  portero: TestApp,
  app: { id: string; origins: string[] },
  options?: BrowserOptions,
) {
  const jar = portero.browser(options);
  const { protocol, host } = new URL(app.origins[0] ?? EXAM_ORIGIN);

  function open(page = "/", headers: Record<string, string> = {}) {
    const forwarded = {
      "x-forwarded-proto": protocol.slice(0, -1),
      "x-forwarded-host": host,
      "x-forwarded-uri": page,
    };
    const rules = `app=${app.id}&redirect=302`;
    return jar.fetch(`/auth/verify?${rules}`, { headers: { ...forwarded, ...headers } });
  }

  /** The callback's URL, with a code that is still unused. */
  async function fetchCode(signedIn: Pick<TestBrowser, "fetch">, page = "/") {
    return targetOf(await signedIn.fetch(targetOf(await open(page))));
  }

  return {
    ...jar,
    open,
    fetchCode,
    enter: async (signedIn: Pick<TestBrowser, "fetch">, page = "/") =>
      jar.fetch(await fetchCode(signedIn, page)),
    status: async (appId = app.id) => (await jar.fetch(`/auth/verify?app=${appId}`)).status,
  };
}
