import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { eq } from "drizzle-orm";
import { type Browser, chromium, type Page } from "playwright";
import { expect as expectPage } from "playwright/test";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { pathRulesSchema } from "@/contract/path-rules";
import { writeProxySnippets } from "@/contract/proxy-snippets";
import { registerApp } from "@/core/apps/registry";
import { endBrowserSessions } from "@/core/browser-sessions/lifecycle";
import { readPolicy } from "@/core/policy/policy";
import { createUser } from "@/core/users/create";
import { addMs } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { users } from "@/platform/db/schema/users";
import { findFreePort, startPortero } from "@/testing/portero-process";
import { PASSWORD } from "@/testing/test-app";
import { ensureBrowser, findBrowser } from "../scripts/lib/browser.js";
import { ensurePagesBuilt } from "../scripts/lib/build.js";
import { createDatabaseServer, type DatabaseServer } from "./lib/database-server";
import { migrateAndJoin, settingsFor } from "./lib/deployment";
import { startProxy } from "./lib/proxies";
import { suiteScope } from "./lib/scope";

// /_portero/watch.js in Chromium, behind real nginx and Caddy, on HTTP/1.1 and under a strict CSP.

const SCRIPT_TAG = '<script src="/_portero/watch.js" defer></script>';
const POLICY =
  "default-src 'none'; script-src 'self'; connect-src 'self'; frame-src 'self'; img-src data:; require-trusted-types-for 'script'";
const APP_SCRIPT = `heard = [];
  for (const name of ["portero:ended", "portero:resumed"])
    addEventListener(name, (event) => heard.push(event.detail?.reason ?? name));`;

/** Well below the 25 s after which the script asks anyway. */
const see = expectPage.configure({ timeout: 15_000 });
const fileScope = suiteScope();
let database: DatabaseServer;
let core: Core;
let browser: Browser;

beforeAll(async () => {
  await ensureBrowser();
  await ensurePagesBuilt();
  database = await createDatabaseServer(fileScope);
  await database.start();
  core = await migrateAndJoin(fileScope, database);
  const args = ["--disable-gpu", "--no-proxy-server", "--host-resolver-rules=MAP * 127.0.0.1"];
  browser = await chromium.launch({ executablePath: await findBrowser(), args });
  fileScope.defer(() => browser.close());
});

function createEssayApp(head: string) {
  return createServer(({ url }, response) => {
    if (url === "/app.js")
      return void response.writeHead(200, { "content-type": "text/javascript" }).end(APP_SCRIPT);
    response.writeHead(200, { "content-type": "text/html", "content-security-policy": POLICY });
    response.end(`<!doctype html><head><title>My essay</title><link rel="icon" href="data:,">
      <meta name="viewport" content="width=device-width"><script src="/app.js"></script>${head}</head>
      <h1>Essay</h1><textarea></textarea><dialog>Could not save</dialog>
      <iframe srcdoc="<input aria-label=Editor>"></iframe>`);
  });
}

async function addUser() {
  const email = `${randomUUID()}@example.org`;
  const given = { email, name: "Robin Hale", role: "user" } as const;
  return { ...(await createUser(core, {}, given, { password: PASSWORD })).user, email };
}

async function signIn(page: Page, { email }: { email: string }) {
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password", { exact: true }).fill(PASSWORD);
  await page.getByRole("button", { name: "Sign in", exact: true }).click({ noWaitAfter: true });
}

async function signInFromCover(page: Page, user: { email: string }) {
  const opening = page.context().waitForEvent("page");
  await coverOf(page).getByRole("link").click();
  const tab = await opening;
  await Promise.all([tab.waitForEvent("close"), signIn(tab, user)]);
}

const sessionsOf = ({ id }: { id: string }) => eq(browserSessions.userId, id);
const revoke = (user: { id: string }) =>
  endBrowserSessions(core, sessionsOf(user), "ended_by_admin");
const coverOf = (page: Page) => page.getByRole("alertdialog");
const heardBy = (page: Page) => page.evaluate("heard");

/** Moves the session's times, since the server runs on the real clock, and has the page ask again. */
async function leave(page: Page, user: { id: string }, seconds: { idle?: number; limit?: number }) {
  const { idleTimeoutSeconds, absoluteTimeoutSeconds } = await readPolicy(core);
  const ago = (total: number, left = total) => addMs(core.clock.now(), (left - total) * 1000);
  const lastActiveAt = ago(idleTimeoutSeconds, seconds.idle);
  const createdAt = ago(absoluteTimeoutSeconds, seconds.limit);
  await core.db.update(browserSessions).set({ lastActiveAt, createdAt }).where(sessionsOf(user));
  await page.evaluate(() => document.dispatchEvent(new Event("visibilitychange")));
}

// nginx adds the script itself. Hosts under .test are no secure context, and have no Web Locks.
describe.each([
  ["nginx", "localhost"],
  ["caddy", "test"],
] as const)("%s, on hosts under .%s", (proxy, domain) => {
  const scope = suiteScope();
  let exam: string;
  let startNode: () => ReturnType<typeof startPortero>;
  let node: Awaited<ReturnType<typeof startPortero>>;

  beforeAll(async () => {
    const [port, nodePort] = [await findFreePort(), await findFreePort()];
    const home = `http://portero.${domain}:${port}`;
    exam = `http://exam.${domain}:${port}`;
    const settings = { APP_URL: home, TRUSTED_PROXIES: "127.0.0.1", PORT: String(nodePort) };
    const env = { ...settingsFor(scope, [database]), ...settings };
    startNode = () => startPortero(env, []);
    node = await startNode();
    scope.defer(() => node.stop("SIGKILL"));
    const essays = createEssayApp(proxy === "nginx" ? "" : SCRIPT_TAG.repeat(2));
    await once(essays.listen(0, "127.0.0.1"), "listening");
    scope.defer(() => essays.close().closeAllConnections());

    const pathRules = pathRulesSchema.parse(
      ["/news", "/app.js"].map((path) => ({ path, access: "open" })),
    );
    const details = { name: "Essays", origins: [exam], acceptsTokens: false, pathRules };
    const { app } = await registerApp(core, {}, details);
    const snippets = writeProxySnippets(proxy, {
      portero: { appUrl: home, hostAndPort: `127.0.0.1:${nodePort}` },
      app: { ...app, hostAndPort: `127.0.0.1:${(essays.address() as AddressInfo).port}` },
    });
    const injection = `sub_filter '</head>' '${SCRIPT_TAG}</head>'; proxy_set_header Accept-Encoding "";`;
    const site = snippets.app.replace("include portero/guard.conf;", `$& ${injection}`);
    await startProxy(scope, proxy, port, `${snippets.portero}\n${site}`);
  });

  /** Opens a page, and returns when its script knows whose it is. */
  async function load(page: Page, open: () => Promise<unknown> = () => page.goto(exam)) {
    await Promise.all([page.waitForResponse(/watch\/state.*page=/), open()]);
    return page;
  }

  async function enter() {
    const context = await browser.newContext({ locale: "en-US" });
    onTestFinished(() => context.close());
    context.setDefaultTimeout(60_000);
    const problems: string[] = [];
    context.on("weberror", (error) => problems.push(error.error().message));
    context.on("console", (message) => {
      if (/Content.Security.Policy|Trusted/i.test(message.text())) problems.push(message.text());
    });
    const [page, user] = [await context.newPage(), await addUser()];
    await page.goto(exam);
    await load(page, () => signIn(page, user));
    return { context, page, user, problems };
  }

  test("the page is covered, stays so for someone else, and is back for its owner", async () => {
    const { page, user, problems } = await enter();
    const essay = page.locator("textarea");
    await essay.fill("Call me");
    await revoke(user);
    await see(coverOf(page)).toContainText("An administrator ended your session.");
    await see(essay).toBeHidden();
    await see(page).toHaveTitle("Portero");
    for (const key of ["Escape", "Escape", "x", "Enter"]) await page.keyboard.press(key);
    await page.evaluate(() => document.querySelector("dialog")?.showModal());

    const other = await addUser();
    await signInFromCover(page, other);
    await see(coverOf(page)).toContainText("Someone else is now signed in.");
    await see(essay).toBeHidden();
    await page.evaluate(() => document.querySelector("dialog")?.close());
    await revoke(other);

    await signInFromCover(page, user);
    await see(essay).toBeVisible();
    await see(essay).toHaveValue("Call me");
    await see(page).toHaveTitle("My essay");
    expect(await heardBy(page)).toEqual(["ended_by_admin", "portero:resumed"]);
    expect(problems).toEqual([]);
  });

  test("it warns of both timeouts, and typing in an editor's frame is activity", async () => {
    const { context, page, user, problems } = await enter();
    const warning = page.getByRole("alert");
    await leave(page, user, { idle: 50 });
    await see(warning).toContainText("Are you still there?");
    await see(page.getByRole("timer")).toHaveText(/Time left: 0:[345]\d/);
    await page.frameLocator("iframe").getByLabel("Editor").focus();
    await see(async () => {
      await page.keyboard.press("a");
      await see(warning).toBeHidden({ timeout: 500 });
    }).toPass();

    await leave(page, user, { idle: 50 });
    await page.getByRole("button", { name: "Stay signed in" }).click();
    await see(warning).toBeHidden();
    await leave(page, user, { limit: 200 });
    await see(warning).toContainText(/time limit at \d+:\d\d/);
    await page.getByRole("button", { name: "Close" }).click();
    await see(warning).toBeHidden();

    await core.db.update(users).set({ locale: "es" }).where(eq(users.id, user.id));
    await load(page, () => page.reload());
    await leave(page, user, { idle: 50 });
    await see(warning).toContainText("¿Sigues ahí?");
    await leave(page, user, { idle: 0 });
    await see(coverOf(page)).toContainText("por inactividad");

    const news = await context.newPage();
    await load(news, () => news.goto(`${exam}/news`));
    await news.locator("textarea").fill("A visitor");
    expect(await heardBy(news)).toEqual([]);
    expect(problems).toEqual([]);
  });

  test("ten tabs share one connection, through closed tabs and a restart", async () => {
    const { context, page, user, problems } = await enter();
    const tabs = [page];
    while (tabs.length < 12) tabs.push(await load(await context.newPage()));
    // With Web Locks the oldest tab is the one that waits, and without them the newest.
    for (const tab of [tabs.shift(), tabs.pop()]) await tab?.close();

    const statuses = tabs.map((tab) => tab.evaluate(async () => (await fetch("/save")).status));
    expect(await Promise.all(statuses)).toEqual(tabs.map(() => 200));

    const failed = context.waitForEvent(
      "response",
      (answer) => answer.url().includes("/state") && !answer.ok(),
    );
    await node.stop("SIGKILL");
    await failed;
    for (const tab of tabs) expect(await heardBy(tab)).toEqual([]);
    await revoke(user);
    node = await startNode();
    for (const tab of tabs) await see(coverOf(tab)).toBeVisible();

    await signInFromCover(tabs[3], user);
    for (const tab of tabs) await see(coverOf(tab)).toBeHidden();
    await revoke(user);
    for (const tab of tabs) await see(coverOf(tab)).toBeVisible();
    expect(problems).toEqual([]);
  });
});
