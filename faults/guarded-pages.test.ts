import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { eq } from "drizzle-orm";
import { type Browser, chromium, type Page } from "playwright";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { pathRulesSchema } from "@/contract/path-rules";
import { type ProxyName, writeProxySnippets } from "@/contract/proxy-snippets";
import { registerApp } from "@/core/apps/registry";
import { createUser } from "@/core/users/create";
import { addMs, MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { addGroup } from "@/testing/groups";
import { findFreePort, startPortero } from "@/testing/portero-process";
import { PASSWORD } from "@/testing/test-app";
import { ensureBrowser, findBrowser } from "../scripts/lib/browser.js";
import { ensurePagesBuilt } from "../scripts/lib/build.js";
import { createDatabaseServer, type DatabaseServer } from "./lib/database-server";
import { migrateAndJoin, settingsFor } from "./lib/deployment";
import { startProxy } from "./lib/proxies";
import { startSchoolApp } from "./lib/school-app";
import { suiteScope } from "./lib/scope";
import { createSiteBrowser } from "./lib/site-browser";

// An Express app in Chromium, behind real nginx and Caddy with the files in deploy/. The app's
// first origin has the site block of 0.1.0's manual, and its second the one that /admin/apps prints.

const PATH_RULES = [
  { path: "/staff", access: "admins" },
  { path: "/public", access: "open" },
  { path: "/launch", access: "open" },
  { path: "/poll", background: true },
];

const fileScope = suiteScope();
let database: DatabaseServer;
let core: Core;
let browser: Browser;
let examiners: Awaited<ReturnType<typeof addGroup>>;
let school: Awaited<ReturnType<typeof startSchoolApp>>;

beforeAll(async () => {
  await ensureBrowser();
  await ensurePagesBuilt();
  database = await createDatabaseServer(fileScope);
  await database.start();
  core = await migrateAndJoin(fileScope, database);
  examiners = await addGroup(core);
  school = await startSchoolApp(fileScope);
  const args = ["--disable-gpu", "--disable-quic"];
  browser = await chromium.launch({ executablePath: await findBrowser(), args });
  fileScope.defer(() => browser.close());
});

async function addUser(role: "user" | "admin" = "user") {
  const email = `${randomUUID()}@example.org`;
  const given = { email, name: "Robin Hale", role };
  return { ...(await createUser(core, {}, given, { password: PASSWORD })).user, email };
}

async function openPage() {
  const context = await browser.newContext({ locale: "en-US" });
  onTestFinished(() => context.close());
  context.setDefaultTimeout(60_000);
  return context.newPage();
}

async function signIn(page: Page, { email }: { email: string }) {
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password", { exact: true }).fill(PASSWORD);
  await page.getByRole("button", { name: "Sign in", exact: true }).click();
  await page.waitForURL((url) => !url.hostname.startsWith("portero."));
}

/** A new user's browser, signed in and at this page. */
async function enter(url: string, role?: "admin") {
  const [page, user] = [await openPage(), await addUser(role)];
  await page.goto(url);
  await signIn(page, user);
  return { page, user };
}

/** Makes the user's last activity this long ago, since the server runs on the real clock. */
async function idleFor({ id }: { id: string }, minutes: number) {
  const lastActiveAt = addMs(core.clock.now(), -minutes * MINUTE_MS);
  await core.db.update(browserSessions).set({ lastActiveAt }).where(eq(browserSessions.userId, id));
  return lastActiveAt;
}

/** The manual's sites, on plain http and this test's hosts and ports. */
function readOldSites(proxy: ProxyName, values: Record<string, string>): string {
  const text = readFileSync(new URL(`sites-0.1.0/${proxy}.txt`, import.meta.url), "utf8");
  return Object.entries(values).reduce((sites, [old, value]) => sites.replaceAll(old, value), text);
}

describe.each(["nginx", "caddy"] as const)("%s", (proxy) => {
  const scope = suiteScope();
  let port: number;
  let home: string;
  let exam: string;
  let wiki: string;

  beforeAll(async () => {
    port = await findFreePort();
    const hosts = ["portero", "exam", "wiki"];
    [home, exam, wiki] = hosts.map((host) => `http://${host}.school.localhost:${port}`);
    const settings = { APP_URL: home, TRUSTED_PROXIES: "127.0.0.1" };
    const portero = await startPortero({ ...settingsFor(scope, [database]), ...settings }, []);
    scope.defer(() => portero.stop("SIGKILL"));

    const details = { name: "School", origins: [exam, wiki], acceptsTokens: false };
    const papers = { path: "/papers", access: "groups", groupIds: [examiners.id] };
    const pathRules = pathRulesSchema.parse([...PATH_RULES, papers]);
    const { app } = await registerApp(core, {}, { ...details, pathRules });
    const [hostAndPort, appHostAndPort] = [portero, school].map(({ port }) => `127.0.0.1:${port}`);
    const oldSites = readOldSites(proxy, {
      "127.0.0.1:3000": hostAndPort,
      "127.0.0.1:8080": appHostAndPort,
      "https://portero.example.org": home,
      "https://exam.example.org": exam,
      "portero.example.org": new URL(home).hostname,
      "exam.example.org": new URL(exam).hostname,
      "443 ssl": String(port),
      APP_ID: app.id,
    });
    const printed = writeProxySnippets(proxy, {
      portero: { appUrl: home, hostAndPort },
      app: { id: app.id, origins: [wiki], hostAndPort: appHostAndPort },
    });
    // A site with a header of its own, which Portero's files must leave in place.
    const ownHeader = proxy === "nginx" ? "add_header X-Own kept;" : "header X-Own kept";
    await startProxy(scope, proxy, port, oldSites + printed.app.replace("{", `{\n${ownHeader}`));
  });

  /** A client that sends paths as written, with the cookies that this page's browser holds. */
  async function copyCookies(page: Page, origin: string) {
    const client = createSiteBrowser(port);
    for (const { name, value } of await page.context().cookies(origin)) {
      client.cookiesOf(origin).set(name, value);
    }
    return client;
  }

  test("no spelling of a closed path lets a user in, and a person gets a page", async () => {
    const { page, user } = await enter(exam);
    const before = school.received.length;
    for (const path of ["/staff/marks", "/Staff/marks"]) {
      expect((await page.goto(exam + path))?.status()).toBe(403);
      expect(await page.innerText("main")).toContain("Only an administrator can do this.");
    }
    await page.goto(`${wiki}/staff`);
    for (const origin of [exam, wiki]) {
      const { send } = await copyCookies(page, origin);
      for (const path of [
        ...["/STAFF", "/%73taff/marks", "//staff/marks", "/./staff/marks", "/staff;x/marks"],
        ...[
          "/public/../staff/marks",
          "/public/%2e%2e/staff/marks",
          "/public/..;/staff",
          "/Staff%2fmarks",
        ],
        "/staff/..%2fpublic",
      ]) {
        const { status } = await send(origin + path, { headers: { "x-forwarded-uri": "/public" } });
        expect(status, origin + path).toBe(403);
      }
    }
    expect(school.received.slice(before).filter((line) => /staff/i.test(line))).toEqual([]);

    expect((await page.goto(`${exam}/Papers/7`))?.status()).toBe(403);
    expect(await page.innerText("main")).toContain(
      "You are signed in, but this part of the app is open only to certain groups, and you are in none of them",
    );
    await examiners.add(user);
    await page.reload();
    expect(await page.innerText("h1")).toBe(`Hello ${user.id}`);

    const admin = await enter(`${exam}/Staff/marks`, "admin");
    expect(await admin.page.innerText("h1")).toBe("The marks");
  });

  test("an open path needs no sign-in, believes no header, and can link to the sign-in", async () => {
    const [page, user] = [await openPage(), await addUser()];
    await page.setExtraHTTPHeaders({ "remote-user": "forged" });
    for (const url of [`${exam}/open/logo`, `${wiki}/public/news`]) {
      await page.goto(url);
      expect(await page.innerText("h1")).toBe("Hello nobody");
    }
    await page.goto(`${wiki}/_portero/sign-in?next=/public/news`);
    await signIn(page, user);
    expect(page.url()).toBe(`${wiki}/public/news`);
    expect(await page.innerText("h1")).toBe(`Hello ${user.id}`);
  });

  test("a WebSocket opens, and not once the session has ended", async () => {
    const { page, user } = await enter(exam);
    const talk = () =>
      page.evaluate(
        () =>
          new Promise((resolve) => {
            const socket = new WebSocket(`ws://${location.host}/live`);
            socket.onopen = () => socket.send("hello");
            socket.onmessage = ({ data }) => resolve(data);
            socket.onerror = () => resolve("refused");
          }),
      );
    expect(await talk()).toBe(`hello ${user.id}`);
    await idleFor(user, 31);
    expect(await talk()).toBe("refused");
  });

  test("neither a link nor Back shows the last user's page from the cache", async () => {
    const { page, user } = await enter(`${exam}/report`);
    await page.goto(exam);
    // The session ends elsewhere, so nothing tells this browser to empty its cache.
    await idleFor(user, 31);
    await page.goBack();
    expect(page.url()).toContain(`${home}/login?`);
    await page.goto(`${exam}/report`);
    const next = await addUser();
    await signIn(page, next);
    expect(await page.innerText("h1")).toBe(`Report of ${next.id}`);
  });

  test("the app's own caching and the site's own headers stay", async () => {
    const { page } = await enter(wiki);
    const { send } = await copyCookies(page, wiki);
    const { headers } = await send(`${wiki}/app.js`);
    expect(headers).toMatchObject({ "cache-control": "max-age=600", "x-own": "kept" });
    expect((await send(`${wiki}/report`)).headers["cache-control"]).toMatch(/no-(cache|store)/);
    const anonymous = await createSiteBrowser(port).send(`${wiki}/public`);
    expect(anonymous.headers).not.toHaveProperty("cache-control");
  });

  test("a person signs out on the app's own host", async () => {
    const { page } = await enter(exam);
    await page.getByRole("link", { name: "Leave" }).click();
    await page.getByRole("button", { name: "Sign out" }).click();
    await page.getByText("You have signed out.").waitFor();
    await page.goto(`${exam}/report`);
    expect(page.url()).toContain(`${home}/login?`);
  });

  test("signing in keeps the fragment, and a URL of 5,000 characters beside 7 kB of cookies", async () => {
    expect((await enter(`${exam}/#/grades/7`)).page.url()).toBe(`${exam}/#/grades/7`);

    const [page, long] = [await openPage(), `${exam}/list?`.padEnd(5000, "f=%2F&")];
    const value = "x".repeat(1000);
    await page.context().addCookies([..."abcdefg"].map((name) => ({ name, value, url: exam })));
    const user = await addUser();
    await page.goto(`${long}#row-9`);
    await signIn(page, user);
    expect(page.url()).toBe(`${long}#row-9`);
    expect(await page.innerText("h1")).toBe(`Hello ${user.id}`);
    // Chromium sends a referrer of up to 4,096 characters.
    const referrer = long.slice(0, 4000);
    await page.goto(`${long.slice(0, -1)}2`, { referer: referrer });
    expect(await page.evaluate(() => document.referrer)).toBe(referrer);
    expect(await page.innerText("h1")).toBe(`Hello ${user.id}`);
  });

  test("a link opens after Word has followed its redirects", async () => {
    const word = await createSiteBrowser(port).open(`${exam}/report?term=2`);
    expect(word.url).toContain(`${home}/login?`);
    const { page, user } = await enter(word.url);
    expect(page.url()).toBe(`${exam}/report?term=2`);
    expect(await page.innerText("h1")).toBe(`Report of ${user.id}`);
  });

  test("a script calls the app's other origin, and no preflight reaches the app", async () => {
    const { page, user } = await enter(exam);
    const call = () =>
      page.evaluate(async (url) => {
        const headers = { "content-type": "application/json", "x-csrf": "1" };
        const answer = await fetch(url, { method: "PUT", headers, credentials: "include" });
        return [answer.status, await answer.text()];
      }, `${wiki}/api/marks`);
    expect(await call()).toEqual([401, expect.stringContaining("not_signed_in")]);
    // Each origin has a cookie of its own, which the manual says to fetch with a frame.
    await page.evaluate((src) => {
      const frame = Object.assign(document.createElement("iframe"), { src, hidden: true });
      return new Promise((resolve) =>
        document.body.appendChild(frame).addEventListener("load", resolve),
      );
    }, `${wiki}/_portero/sign-in`);
    expect(await call()).toEqual([200, user.id]);

    for (const [origin, status] of [
      [exam, 204],
      ["http://other.localhost", 401],
    ] as const) {
      const headers = { origin, "access-control-request-method": "GET" };
      const preflight = { method: "OPTIONS", headers };
      expect((await createSiteBrowser(port).send(`${wiki}/staff`, preflight)).status).toBe(status);
    }
    expect(school.received.filter((line) => line.startsWith("OPTIONS"))).toEqual([]);
  });

  test("a form sent after the timeout is delivered whole after a sign-in", async () => {
    const { page, user } = await enter(`${exam}/essay`);
    await page.getByRole("textbox").fill("An hour of work");
    const file = { name: "notes.txt", mimeType: "text/plain", buffer: Buffer.from("My notes") };
    await page.locator("[type=file]").setInputFiles(file);
    await idleFor(user, 31);
    await page.getByRole("button", { name: "Hand in" }).click();
    await page.getByText("Your form was not sent").waitFor();

    const opened = page.context().waitForEvent("page");
    await page.getByRole("link", { name: "Sign in, in a new tab" }).click();
    const tab = await opened;
    await signIn(tab, user);
    expect(await tab.innerText("main")).toContain("You are signed in as Robin Hale.");
    await tab.close();
    await page.getByRole("button", { name: "Send the form again" }).click();
    const saved = await page.getByText(`From ${user.id}`).innerText();
    expect(saved).toMatch(/An hour of work.*My notes/s);
  });

  test("another site's form is explained, also in a frame, and reaches an open path", async () => {
    const { page } = await enter(exam);
    async function launch(path: string, target: string) {
      const query = new URLSearchParams({ tool: exam + path, target });
      await page.goto(`http://courses.localhost:${school.port}/course?${query}`);
      await page.getByRole("button", { name: "Launch" }).click();
    }
    const before = school.received.length;
    await launch("/save", "_self");
    await page.getByText("Another site sent a form to this app.").waitFor();
    await launch("/save", "tool");
    await page.frameLocator("iframe").getByText("Another site sent a form").waitFor();
    expect(school.received.slice(before)).not.toContain("POST /save");

    await launch("/launch", "_self");
    expect(await page.getByText("From ").innerText()).toBe("From nobody: course=algebra");
  });

  test("a page's polling is answered, but is no activity", async () => {
    const { page, user } = await enter(`${exam}/poll`);
    const idleSince = await idleFor(user, 10);
    async function lastActivityAfter(path: string) {
      expect(await page.evaluate(async (url) => (await fetch(url)).status, path)).toBe(200);
      const ofUser = eq(browserSessions.userId, user.id);
      return (await core.db.select().from(browserSessions).where(ofUser))[0].lastActiveAt;
    }
    expect(await lastActivityAfter("/poll/messages")).toEqual(idleSince);
    expect(await lastActivityAfter("/report")).not.toEqual(idleSince);
  });
});
