import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { type Browser, chromium, type Page } from "playwright";
import { beforeAll, describe, expect, test } from "vitest";
import { writeProxySnippets } from "@/contract/proxy-snippets";
import { addGuardedApp } from "@/testing/guarded-app";
import { browseHonestly } from "@/testing/honest-browser";
import { findFreePort } from "@/testing/portero-process";
import { startRelay } from "@/testing/relay";
import { startTestApp, type TestApp } from "@/testing/test-app";
import { ensureBrowser, findBrowser } from "../scripts/lib/browser.js";
import { startProxy } from "./lib/proxies";
import { suiteScope } from "./lib/scope";

// Chromium, through real nginx and Caddy, at two nodes whose clock the tests move.

const fileScope = suiteScope();
let browser: Browser;
let upstreamHostAndPort: string;

beforeAll(async () => {
  await ensureBrowser();
  // Chromium sends no Sec-Fetch headers to a plain http host other than localhost.
  const args = [
    "--disable-gpu",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * 127.0.0.1",
  ];
  browser = await chromium.launch({ executablePath: await findBrowser(), args });
  fileScope.defer(() => browser.close());
  const upstream = createServer(({ method, headers }, response) => {
    const seen = {
      method,
      user: headers["remote-user"],
      referer: headers.referer,
      cookie: headers.cookie || undefined,
    };
    response.writeHead(200, { "content-type": "text/html", "cache-control": "no-store" });
    response.end(
      `<pre>${JSON.stringify(seen)}</pre><a href="/next?a=%C3%B1#part">Next</a><form method="post"><button>Send</button></form>`,
    );
  }).listen(0, "127.0.0.1");
  await once(upstream, "listening");
  fileScope.defer(() => upstream.close().closeAllConnections());
  upstreamHostAndPort = `127.0.0.1:${(upstream.address() as AddressInfo).port}`;
});

const readSeen = async (tab: Page) => JSON.parse(await tab.innerText("pre"));

describe.each([
  ["nginx", "localhost"],
  ["caddy", "test"],
] as const)("%s, on hosts under .%s", (proxy, domain) => {
  const scope = suiteScope();
  let portero: TestApp;
  let relay: Awaited<ReturnType<typeof startRelay>>;
  let home: string;
  let exam: string;

  beforeAll(async () => {
    const port = await findFreePort();
    [home, exam] = [`http://portero.${domain}:${port}`, `http://exam.${domain}:${port}`];
    const env = { APP_URL: home };
    portero = await startTestApp({ env });
    scope.defer(() => portero.close());
    const second = await startTestApp({ env, beside: portero });
    scope.defer(() => second.close());
    relay = await startRelay([portero, second].map(({ url }) => Number(new URL(url).port)));
    scope.defer(() => relay.close());

    const app = await addGuardedApp(portero, { origins: [exam] });
    const snippets = writeProxySnippets(proxy, {
      portero: { appUrl: home, hostAndPort: `127.0.0.1:${relay.port}` },
      app: { ...app, hostAndPort: upstreamHostAndPort },
    });
    await startProxy(scope, proxy, port, `${snippets.portero}\n${snippets.app}`);
    await portero.setPolicy({ onCopiedSession: "end" });
  });

  async function signIn() {
    const { user, cookies } = await portero.signedIn();
    const context = await browser.newContext();
    context.setDefaultTimeout(60_000);
    await context.addCookies([...cookies].map(([name, value]) => ({ name, value, url: home })));
    const copies = async () =>
      (await portero.eventsOf(user)).filter(({ kind }) => kind === "session.copied");
    return { user, context, copies };
  }

  test("an honest browser is never taken for a copy", async () => {
    const { user, context, copies } = await signIn();
    const renewals = await browseHonestly({
      context,
      relay,
      urlOf: (number) => `${exam}/page/${number}`,
      expectShown: async (tab) => expect((await readSeen(tab)).user).toBe(user.id),
      pass: async (seconds) => portero.clock.advance(seconds * 1000),
    });
    expect(renewals).toBeGreaterThan(8);
    expect(await copies()).toEqual([]);
  });

  test("a renewal keeps the address and the referrer, and leaves forms alone", async () => {
    const { user, context } = await signIn();
    const tab = await context.newPage();
    await tab.goto(`${exam}/first`);
    portero.clock.advance(20_000);
    await tab.getByRole("link").click();
    await tab.waitForURL(`${exam}/next?a=%C3%B1#part`);
    expect((await context.cookies(exam)).some(({ name }) => name.includes("_gen_"))).toBe(true);
    expect(await readSeen(tab)).toEqual({ method: "GET", user: user.id, referer: `${exam}/first` });
    portero.clock.advance(20_000);
    await tab.getByRole("button").click();
    await expect.poll(() => readSeen(tab), { timeout: 60_000 }).toMatchObject({ method: "POST" });
  });

  test("a copy of the app's cookie in a second browser ends the session", async () => {
    const { context, copies } = await signIn();
    const original = await context.newPage();
    await original.goto(exam);
    const copy = await (await browser.newContext()).newPage();
    await copy.context().addCookies(await context.cookies(exam));
    await copy.goto(exam);
    expect(await readSeen(copy)).toEqual(await readSeen(original));

    portero.clock.advance(20_000);
    for (const tab of [original, copy, original, copy]) await tab.goto(exam);
    expect(await copies()).toMatchObject([{ details: { ended: true } }]);
    for (const tab of [original, copy]) expect(tab.url()).toContain(`${home}/login`);
  });
});
