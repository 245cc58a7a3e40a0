import { randomUUID } from "node:crypto";
import { type Browser, chromium, type Page } from "playwright";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { newAppSchema } from "@/contract/apps";
import { writeProxySnippets } from "@/contract/proxy-snippets";
import { registerApp } from "@/core/apps/registry";
import { listLogouts } from "@/core/logouts/history";
import { createUser } from "@/core/users/create";
import type { Core } from "@/platform/core";
import { createEmptyDatabase } from "@/testing/database";
import { findFreePort, startPortero } from "@/testing/portero-process";
import { PASSWORD } from "@/testing/test-app";
import { ensureBrowser, findBrowser } from "../scripts/lib/browser.js";
import { ensurePagesBuilt } from "../scripts/lib/build.js";
import { startApache } from "./lib/apache";
import { migrateAndJoin, settingsFor } from "./lib/deployment";
import { type AppSettings, startExpressExample, startNextExample } from "./lib/examples";
import { startForwarder } from "./lib/forwarder";
import { startProxy } from "./lib/proxies";
import { type Scope, suiteScope, testScope } from "./lib/scope";

// A real browser, and clients that others wrote: Apache's mod_auth_openidc, and the libraries of
// the two examples.

const PATIENCE = { timeout: 60_000 };

const scope = suiteScope();
let database: { url: string };
let core: Core;
let browser: Browser;
/** Portero's public port, which leads to one node at a time. */
let front: Awaited<ReturnType<typeof startForwarder>>;
let issuer: string;
let node: Awaited<ReturnType<typeof startNode>>;
let apps: App[];

async function startNode() {
  const settings = { ...settingsFor(scope, [database]), APP_URL: issuer };
  const started = await startPortero({ ...settings, TRUSTED_PROXIES: "127.0.0.1" }, []);
  scope.defer(() => started.stop("SIGKILL"));
  return started;
}

async function register(name: string, url: string, oidc: object = {}, origins: string[] = []) {
  const uris = { redirectUris: [`${url}/callback`], postLogoutRedirectUris: [url] };
  const details = newAppSchema.parse({ name, origins, oidc: { ...uris, ...oidc } });
  const { app, secret } = await registerApp(core, {}, details);
  return { issuer, id: app.id, secret, url };
}

type App = Awaited<ReturnType<typeof addApp>>;

/** An app whose logouts take a way of their own, `backChannel`, which a test can cut. */
async function addApp(
  name: string,
  start: (scope: Scope, app: AppSettings) => Promise<void>,
  logoutPath: string,
) {
  const port = await findFreePort();
  const backChannel = await startForwarder(scope, port);
  const backchannelLogoutUri = `http://127.0.0.1:${backChannel.port}${logoutPath}`;
  const app = await register(name, `http://${name}.localhost:${port}`, { backchannelLogoutUri });
  await start(scope, { ...app, port });
  return { ...app, port, backChannel };
}

beforeAll(async () => {
  await ensureBrowser();
  await ensurePagesBuilt();
  const created = await createEmptyDatabase();
  scope.defer(created.drop);
  database = created;
  core = await migrateAndJoin(scope, database);
  front = await startForwarder(scope);
  issuer = `http://localhost:${front.port}`;
  node = await startNode();
  front.target = node.port;
  apps = [
    await addApp("apache", startApache, "/callback?logout=backchannel"),
    await addApp("express", startExpressExample, "/backchannel-logout"),
  ];
  const args = ["--disable-gpu", "--disable-quic"];
  browser = await chromium.launch({ executablePath: await findBrowser(), args });
  scope.defer(() => browser.close());
});

type User = Awaited<ReturnType<typeof addUser>>;

async function addUser(name: string) {
  const details = { email: `${randomUUID()}@example.org`, name, role: "user" } as const;
  await createUser(core, {}, details, { password: PASSWORD });
  return details;
}

async function openBrowser() {
  const context = await browser.newContext({ locale: "en-US" });
  onTestFinished(() => context.close());
  context.setDefaultTimeout(PATIENCE.timeout);
  return context.newPage();
}

/** Opens an app, and tells whose it is: a name, or "nobody" if it leads to Portero's sign-in page. */
async function findUserAt(page: Page, { url }: { url: string }) {
  await page.goto(url);
  if (page.url().startsWith(`${issuer}/login?`)) return "nobody";
  const text = await page.innerText("body");
  return /^Signed in as (.+)/.exec(text)?.[1] ?? text;
}

async function findUsers(page: Page) {
  const names = [];
  for (const app of apps) names.push(await findUserAt(page, app));
  return names;
}

async function signInAt(page: Page, app: { url: string }, user: User, { takeOver = false } = {}) {
  expect(await findUserAt(page, app)).toBe("nobody");
  await page.getByLabel("Email").fill(user.email);
  await page.getByLabel("Password", { exact: true }).fill(PASSWORD);
  await page.getByRole("button", { name: "Sign in", exact: true }).click();
  if (takeOver) await page.getByRole("button", { name: "Force connection here" }).click();
  await page.waitForURL(new URL(app.url).href);
}

/** One password opens both apps in a first browser. A second one is ready to take over. */
async function enterBoth() {
  const [user, first, second] = [await addUser("Ana"), await openBrowser(), await openBrowser()];
  await signInAt(first, apps[0]!, user);
  expect(await findUsers(first)).toEqual(["Ana", "Ana"]);
  return { first, second, takeOver: () => signInAt(second, apps[1]!, user, { takeOver: true }) };
}

async function readLastLogouts(of: Array<{ id: string }> = apps) {
  const pages = await Promise.all(of.map(({ id }) => listLogouts(core, id, { limit: 1 })));
  return pages.map(({ items: [last] }) => `${last?.reason} ${last?.status}`);
}

test("a takeover puts the first browser out of Apache and Express, and so does signing out of one", async () => {
  const { first, second, takeOver } = await enterBoth();
  await takeOver();
  await expect.poll(readLastLogouts, PATIENCE).toEqual(["replaced sent", "replaced sent"]);
  expect(await findUsers(first)).toEqual(["nobody", "nobody"]);
  expect(await findUsers(second)).toEqual(["Ana", "Ana"]);

  await second.goto(`${apps[1]!.url}/logout`);
  await expect.poll(readLastLogouts, PATIENCE).toEqual(["logout sent", "logout sent"]);
  expect(await findUsers(second)).toEqual(["nobody", "nobody"]);
});

test("another node sends the logouts of a takeover, late, and the newer session goes on", async () => {
  const { first, second, takeOver } = await enterBoth();
  for (const { backChannel } of apps) backChannel.target = undefined;
  await takeOver();
  expect(await findUsers(second)).toEqual(["Ana", "Ana"]);
  // Only a logout can end the apps' own sessions.
  expect(await findUsers(first)).toEqual(["Ana", "Ana"]);

  const other = await startNode();
  await node.stop("SIGKILL");
  [node, front.target] = [other, other.port];
  for (const { backChannel, port } of apps) backChannel.target = port;
  await expect.poll(readLastLogouts, PATIENCE).toEqual(["replaced sent", "replaced sent"]);
  expect(await findUsers(first)).toEqual(["nobody", "nobody"]);
  expect(await findUsers(second)).toEqual(["Ana", "Ana"]);
});

test("the Next.js example loses the session on the next request after a takeover, but not in an outage", async () => {
  const port = await findFreePort();
  const app = await register("next", `http://next.localhost:${port}`);
  await startNextExample(testScope(), { ...app, port });
  const [user, first, second] = [await addUser("Ana"), await openBrowser(), await openBrowser()];
  await signInAt(first, app, user);
  expect(await findUserAt(first, app)).toBe("Ana");
  await signInAt(second, app, user, { takeOver: true });
  expect([await findUserAt(first, app), await findUserAt(second, app)]).toEqual(["nobody", "Ana"]);

  await node.stop("SIGKILL");
  expect((await second.reload())?.status()).toBe(500);
  node = await startNode();
  front.target = node.port;
  expect(await findUserAt(second, app)).toBe("Ana");

  await second.getByRole("button", { name: "Sign out" }).click();
  await second.waitForURL((url) => url.href.startsWith(`${issuer}/login?`));
});

test.each(["nginx", "caddy"] as const)(
  "behind %s, an app that takes no logout is closed at once, and does not go on as the first person",
  async (proxy) => {
    const own = testScope();
    const proxyPort = await findFreePort();
    async function addGuarded(name: string, url: string, start: typeof startApache, oidc = {}) {
      const app = { ...(await register(name, url, oidc, [url])), port: await findFreePort() };
      await start(own, app);
      const sites = writeProxySnippets(proxy, {
        portero: { appUrl: issuer, hostAndPort: `127.0.0.1:${front.port}` },
        app: { id: app.id, origins: [url], hostAndPort: `localhost:${app.port}` },
      });
      return { ...app, sites };
    }
    const moodle = await addGuarded("moodle", `http://moodle.localhost:${proxyPort}`, startApache);
    // This one does take logouts, which have to get through its proxy.
    const wikiUrl = `http://127.0.0.1:${proxyPort}`;
    const wiki = await addGuarded("wiki", wikiUrl, startExpressExample, {
      backchannelLogoutUri: `${wikiUrl}/backchannel-logout`,
    });
    const sites = [moodle.sites.portero, moodle.sites.app, wiki.sites.app];
    await startProxy(own, proxy, proxyPort, sites.join("\n"));

    const [ana, ben] = [await addUser("Ana"), await addUser("Ben")];
    const [shared, other] = [await openBrowser(), await openBrowser()];
    await signInAt(shared, moodle, ana);
    expect([await findUserAt(shared, wiki), await findUserAt(shared, moodle)]).toEqual([
      "Ana",
      "Ana",
    ]);
    await shared.evaluate(`
      localStorage.draft = "Ana's";
      document.cookie = "in_folder=Ana; Path=/course/";
      document.cookie = "with_domain=Ana; Path=/; Domain=moodle.localhost";
    `);

    await signInAt(other, moodle, ana, { takeOver: true });
    expect(await findUserAt(shared, moodle)).toBe("nobody");
    // Apache's own session is still there, for a request that gets round the proxy.
    expect(await findUserAt(shared, { url: `http://moodle.localhost:${moodle.port}` })).toBe("Ana");
    await expect.poll(() => readLastLogouts([wiki]), PATIENCE).toEqual(["replaced sent"]);

    await signInAt(shared, { url: `${moodle.url}/course/` }, ben);
    expect(await shared.evaluate("[localStorage.length, document.cookie]")).toEqual([0, ""]);
    expect([await findUserAt(shared, moodle), await findUserAt(shared, wiki)]).toEqual([
      "Ben",
      "Ben",
    ]);
    expect(await findUserAt(other, moodle)).toBe("Ana");
  },
);
