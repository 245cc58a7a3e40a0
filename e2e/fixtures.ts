import { AxeBuilder } from "@axe-core/playwright";
import {
  type BrowserContext,
  type BrowserContextOptions,
  test as base,
  expect,
  type Page,
} from "playwright/test";
import { createErrorCollector } from "./browser-errors";
import {
  type Account,
  type Login,
  launchPortero,
  type Portero,
  type PorteroOptions,
} from "./portero";

export { expect };

type WorkerFixtures = {
  /** Set with `test.use` at the top of a file, whose tests then share a server like that. */
  porteroOptions: PorteroOptions;
  /** This worker's server. Every test finds it with the default policy and no sign-in delays. */
  portero: Portero;
};

type TestFixtures = {
  /** New accounts. A person has one session, so tests do not share them. */
  user: Account;
  admin: Account;
  /** Pages in browser contexts of their own, signed in and still blank. */
  userPage: Page;
  adminPage: Page;
  seededPage: Page;
  /** Another browser: a page in a new context, with no cookies. */
  openPage(options?: BrowserContextOptions): Promise<Page>;
  /** A further server for this test alone. */
  launch(options?: PorteroOptions): Promise<Portero>;
  /** Any console error, exception or CSP violation fails the test, unless it is allowed here. */
  browserErrors: ReturnType<typeof createErrorCollector>;
};

export const test = base.extend<TestFixtures, WorkerFixtures>({
  porteroOptions: [{}, { scope: "worker", option: true }],
  portero: [
    async ({ porteroOptions }, use) => {
      const portero = await launchPortero(porteroOptions);
      await use(portero);
      await portero.stop();
    },
    { scope: "worker", timeout: 120_000 },
  ],

  baseURL: async ({ portero }, use, testInfo) => {
    for (const table of ["policy", "throttles", "user_counts"])
      await portero.sql("DELETE FROM ??", [table]);
    const logStart = portero.output.stderr.length;
    await use(portero.url);
    const log = portero.output.stderr.slice(logStart);
    if (log && testInfo.status !== "passed") await testInfo.attach("server log", { body: log });
  },

  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads dependencies from this pattern.
  browserErrors: ({}, use) => use(createErrorCollector()),
  context: async ({ context, browserErrors }, use) => {
    await browserErrors.watch(context);
    await use(context);
    expect(browserErrors.unexpected(), "errors in the browser").toEqual([]);
  },
  openPage: async ({ browser, browserErrors }, use) => {
    const contexts: BrowserContext[] = [];
    await use(async (options) => {
      const context = await browser.newContext(options);
      contexts.push(context);
      await browserErrors.watch(context);
      return context.newPage();
    });
    const errors = browserErrors.unexpected();
    await Promise.all(contexts.map((context) => context.close()));
    expect(errors, "errors in the browser").toEqual([]);
  },

  // biome-ignore lint/correctness/noEmptyPattern: as above.
  launch: async ({}, use) => {
    const launched: Portero[] = [];
    await use(async (options) => {
      launched.push(await launchPortero(options));
      return launched.at(-1)!;
    });
    await Promise.all(launched.map((portero) => portero.stop()));
  },

  user: async ({ portero }, use) => use(await portero.createAccount()),
  admin: async ({ portero }, use) =>
    use(await portero.createAccount({ name: "Ada Quill", role: "admin" })),
  userPage: async ({ openPage, portero, user }, use) =>
    use(await signIn(await openPage(), portero, user)),
  adminPage: async ({ openPage, portero, admin }, use) =>
    use(await signIn(await openPage(), portero, admin)),
  seededPage: async ({ openPage, portero }, use) =>
    use(await signIn(await openPage(), portero, portero.seeded.user)),
});

/** Calls a tRPC mutation with the page's cookies, and returns its result. */
export async function mutate(page: Page, portero: Portero, procedure: string, input: object = {}) {
  const response = await page.request.post(`${portero.url}/api/trpc/${procedure}`, {
    data: input,
    headers: { origin: portero.url },
  });
  const answer = await response.json();
  if (answer.error) throw new Error(`${procedure}: ${answer.error.data.reason}`);
  return answer.result.data;
}

/** Signs the page's browser in through the API, taking over any other session. */
export async function signIn(page: Page, portero: Portero, { email, password }: Login) {
  let { status } = await mutate(page, portero, "auth.login", { email, password });
  if (status === "session_conflict") ({ status } = await mutate(page, portero, "auth.forceLogin"));
  expect(status).toBe("signed_in");
  return page;
}

/** Fails on any axe violation in the page as it is now. */
export async function expectAccessible(page: Page) {
  const { violations } = await new AxeBuilder({ page }).analyze();
  const found = violations.flatMap(({ id, nodes }) =>
    nodes.map(({ html, failureSummary }) => `${id}: ${html}\n${failureSummary}`),
  );
  expect(found, `axe violations on ${page.url()}`).toEqual([]);
}
