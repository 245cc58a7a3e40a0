import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer } from "node:http";
import { type AddressInfo, connect } from "node:net";
import { text } from "node:stream/consumers";
import { chromium } from "playwright";
import { beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { type ProxyName, writeProxySnippets } from "@/contract/proxy-snippets";
import type { NewUser } from "@/contract/users";
import { registerApp, updateApp } from "@/core/apps/registry";
import { changePolicy } from "@/core/policy/change-policy";
import { createUser } from "@/core/users/create";
import type { Core } from "@/platform/core";
import { addGroup } from "@/testing/groups";
import { findFreePort, type RunningPortero, startPortero } from "@/testing/portero-process";
import { PASSWORD } from "@/testing/test-app";
import { ensureBrowser, findBrowser } from "../scripts/lib/browser.js";
import { ensurePagesBuilt } from "../scripts/lib/build.js";
import { createDatabaseServer, type DatabaseServer } from "./lib/database-server";
import { migrateAndJoin, settingsFor } from "./lib/deployment";
import { startProxy } from "./lib/proxies";
import { suiteScope } from "./lib/scope";
import { createSiteBrowser } from "./lib/site-browser";

// Real nginx and Caddy, with the files in deploy/ and the site blocks that /admin/apps prints.

const PAGE = "/quiz/7?q=a%26b&tag=%C3%B1&role=admin&app=other";
const REMOTE_HEADERS = ["remote-email", "remote-name", "remote-role", "remote-user"];
const FORGED = Object.fromEntries(
  ["User", "Email", "Name", "Role", "Groups", "Username"].flatMap((name) =>
    ["-", "_", "."].map((joint) => [`Remote${joint}${name}`, "forged"]),
  ),
);

const fileScope = suiteScope();
let database: DatabaseServer;
let core: Core;
let upstreamHostAndPort: string;
let upstreamRequests = 0;

beforeAll(async () => {
  await ensureBrowser();
  await ensurePagesBuilt();
  database = await createDatabaseServer(fileScope);
  await database.start();
  core = await migrateAndJoin(fileScope, database);

  const upstream = createServer(async (request, response) => {
    upstreamRequests++;
    const { url, headers } = request;
    response.setHeader("content-type", "text/plain");
    response.end(JSON.stringify({ url, headers, bodyLength: (await text(request)).length }));
  }).listen(0, "127.0.0.1");
  await once(upstream, "listening");
  fileScope.defer(() => upstream.close().closeAllConnections());
  upstreamHostAndPort = `127.0.0.1:${(upstream.address() as AddressInfo).port}`;
});

async function addUser(details: Partial<NewUser> = {}) {
  const email = `${randomUUID()}@example.org`;
  const given = { email, name: "Robin Hale", role: "user", ...details } as const;
  const { user } = await createUser(core, {}, given, { password: PASSWORD });
  return { id: user.id, email, password: PASSWORD };
}

/** Adds a part for admins and an open part, the way that the manual of 0.1.0 says to. */
function addParts(
  proxy: ProxyName,
  site: string,
  appId: string,
  porteroHostAndPort: string,
): string {
  const pass = `proxy_pass http://${upstreamHostAndPort};`;
  if (proxy === "nginx") {
    return site.replace(
      "location / {",
      () => `client_max_body_size 4m;
        location /staff/ { set $portero_app ${appId}; set $portero_role admin; include portero/guard.conf; ${pass} }
        location /open/ { include portero/app-headers.conf; ${pass} }
        location /unset/ { include portero/guard.conf; ${pass} }
        location / {`,
    );
  }
  return site.replace(
    "handle {",
    `handle /staff/* {\nimport portero_guard ${porteroHostAndPort} ${appId} admin ${upstreamHostAndPort}\n}
      handle /open/* {\nimport portero_open ${upstreamHostAndPort}\n}
      handle /unset/* {\nimport portero_guard ${porteroHostAndPort} "" "" ${upstreamHostAndPort}\n}
      handle {`,
  );
}

describe.each(["nginx", "caddy"] as const)("%s", (proxy) => {
  const scope = suiteScope();
  let port: number;
  let home: string;
  let exam: string;
  let appId: string;
  let portero: RunningPortero;

  beforeAll(async () => {
    port = await findFreePort();
    [home, exam] = [`http://portero.localhost:${port}`, `http://exam.localhost:${port}`];
    const settings = { APP_URL: home, TRUSTED_PROXIES: "127.0.0.1" };
    portero = await startPortero({ ...settingsFor(scope, [database]), ...settings }, []);
    scope.defer(() => portero.stop("SIGKILL"));

    const details = { name: "Exams", origins: [exam], acceptsTokens: true };
    const { app } = await registerApp(core, {}, details);
    appId = app.id;
    const hostAndPort = `127.0.0.1:${portero.port}`;
    const snippets = writeProxySnippets(proxy, {
      portero: { appUrl: home, hostAndPort },
      app: { ...app, hostAndPort: upstreamHostAndPort },
    });
    const site = addParts(proxy, snippets.app, app.id, hostAndPort);
    await startProxy(scope, proxy, port, `${snippets.portero}\n${site}`);
  });

  async function signIn(user: { email: string; password: string }) {
    const visitor = createSiteBrowser(port);
    const { body } = await visitor.post(`${home}/api/trpc/auth.login`, user);
    if (body.includes("session_conflict")) await visitor.post(`${home}/api/trpc/auth.forceLogin`);
    return visitor;
  }

  async function enter(details?: Partial<NewUser>) {
    const user = await addUser(details);
    const visitor = await signIn(user);
    expect((await visitor.open(exam)).status).toBe(200);
    return { user, ...visitor };
  }

  async function bearerHeaders() {
    const device = { ...(await addUser()), device_id: "phone" };
    const { body } = await createSiteBrowser(port).post(`${home}/token/create`, device);
    return { authorization: `Bearer ${JSON.parse(body).data.token}` };
  }

  test("a user gets through, is taken over, and is refused on the next request", async () => {
    const name = "José {env.HOME} $host 李";
    const { user, open, send } = await enter({ name });
    const { url, headers } = JSON.parse((await send(exam + PAGE)).body);
    expect(url).toBe(PAGE);
    expect(headers).toMatchObject({ "remote-user": user.id, "remote-email": user.email });
    expect(decodeURIComponent(headers["remote-name"])).toBe(name);

    await signIn(user);
    const before = upstreamRequests;
    const script = await send(`${exam}/data.json`, { headers: { "sec-fetch-dest": "empty" } });
    expect(script.status).toBe(401);
    expect(JSON.parse(script.body).error.reason).toBe("not_signed_in");
    expect((await open(exam + PAGE)).url).toContain(`${home}/login?next=`);
    expect(upstreamRequests).toBe(before);
  });

  test("a long URL and a large form get through whole", async () => {
    const long = `${exam}/report?${"f=%2F&".repeat(800)}`;
    expect((await createSiteBrowser(port).open(long)).status).toBe(200);
    const visitor = await signIn(await addUser());
    expect((await visitor.open(long)).url).toBe(long);
    const form = await visitor.send(exam, { method: "POST", body: "x".repeat(2_000_000) });
    expect(JSON.parse(form.body).bodyLength).toBe(2_000_000);
  });

  test("7 kB of cookies, a long URL and a long referrer get through together", async () => {
    const { send, cookiesOf } = await enter();
    for (const name of "abcdefg") cookiesOf(exam).set(name, "x".repeat(1000));
    const referer = `${exam}/?${"r".repeat(4000)}`;
    const answer = await send(`${exam}/?${"q".repeat(4900)}`, { headers: { referer } });
    expect(answer.status).toBe(200);
    expect(JSON.parse(answer.body).headers.cookie).toHaveLength(7 * 1004 - 2);
  });

  test("a request with no Host header, as over HTTP/3, still names its host", async () => {
    async function ask(path: string) {
      const socket = connect(port, "127.0.0.1");
      socket.write(`GET ${exam}${path} HTTP/1.0\r\n\r\n`);
      return text(socket);
    }
    const page = Buffer.from(`${exam}/quiz`).toString("base64url");
    expect(await ask("/quiz")).toContain(`page=${page}\r\n`);
    expect(await ask("/open/logo")).toContain(`"host":"${new URL(exam).host}"`);
  });

  test("no header can lead the app past the path that was checked", async () => {
    const { send } = await enter();
    const names = ["x-original-url", "x-rewrite-url", "x_original_url", "x_rewrite_url"];
    const paths = Object.fromEntries(names.map((name) => [name, "/staff/marks"]));
    const headers = { ...paths, connection: "upgrade", upgrade: "h2c" };
    for (const path of ["/", "/open/logo"]) {
      const received = JSON.parse((await send(exam + path, { headers })).body).headers;
      expect([...names, "upgrade"].filter((name) => name in received)).toEqual([]);
    }
  });

  test("forged Remote headers never reach the app, however they are spelt", async () => {
    const { send } = await enter();
    async function remoteHeadersAt(path: string) {
      const { body } = await send(exam + path, { headers: FORGED });
      expect(body).not.toContain("forged");
      // An empty header is dropped by nginx, and passed on by Caddy.
      const { headers } = JSON.parse(body);
      return Object.keys(headers).filter((name) => name.startsWith("remote") && headers[name]);
    }
    expect((await remoteHeadersAt("/")).sort()).toEqual(REMOTE_HEADERS);
    expect(await remoteHeadersAt("/open/logo")).toEqual([]);
    expect((await createSiteBrowser(port).send(exam, { headers: FORGED })).status).toBe(302);
  });

  test("the app gets its own cookies and token, and none of Portero's", async () => {
    const { send, cookiesOf } = await enter();
    const [verifier, pass] = [...cookiesOf(exam)].map((pair) => pair.join("="));
    const received = async (headers: Record<string, string>, path = "/") =>
      JSON.parse((await send(exam + path, { headers })).body).headers;

    const own = "a=1; my_portero_x=2; b=portero_3";
    for (const cookie of [
      `${pass}; ${verifier}; ${own}`,
      `a=1; ${pass}; my_portero_x=2;__Host-portero_session=s; b=portero_3; ${verifier}`,
    ]) {
      expect((await received({ cookie })).cookie).toBe(own);
      expect((await received({ cookie }, "/open/logo")).cookie).toBe(own);
    }
    const scattered = Array.from({ length: 9 }, (_, n) => `c${n}=1; portero_${n}=1`).join("; ");
    expect((await received({ cookie: `${scattered}; ${pass}` })).cookie).not.toContain("portero");
    expect((await received({})).cookie ?? "").toBe("");

    expect((await received({ authorization: "Bearer own" })).authorization).toBe("Bearer own");
    expect(await received(await bearerHeaders())).not.toHaveProperty("authorization");
  });

  test("a part for admins refuses a user, and a part with no rules refuses everyone", async () => {
    const [user, admin] = [await enter(), await enter({ role: "admin" })];
    const refused = await user.send(`${exam}/staff/marks?role=user`);
    expect(refused.status).toBe(403);
    expect(JSON.parse(refused.body).error.reason).toBe("admin_required");
    expect((await admin.send(`${exam}/staff/marks`)).status).toBe(200);
    expect((await admin.send(`${exam}/unset/`)).status).toBe(403);
    const page = await admin.send(`${exam}/unset/`, { headers: { accept: "text/html" } });
    expect(page.body).toContain("<p>The proxy asked for a “app” that Portero does not know.");
  });

  test("an app that is limited to a group gets its members' groups, and others get a page", async () => {
    const { user, send } = await enter({ username: `josé.${proxy}` });
    const group = await addGroup(core, [user], { name: `1º A, {env.HOME} $host ${proxy}` });
    // Together nearly the longest header that a user can have.
    const names = [group.name];
    for (const letter of "abcdefg") {
      names.push((await addGroup(core, [user], { name: letter + proxy + "語".repeat(94) })).name);
    }
    await updateApp(core, {}, appId, { groupIds: [group.id] });
    onTestFinished(async () => void (await updateApp(core, {}, appId, { groupIds: [] })));
    const { headers } = JSON.parse((await send(exam, { headers: FORGED })).body);
    expect(headers["remote-groups"].split(",").map(decodeURIComponent)).toEqual(names);
    expect(headers["remote-username"]).toBe(`jos%C3%A9.${proxy}`);

    await group.remove(user);
    const before = upstreamRequests;
    const html = { accept: "text/html" };
    const outsider = await signIn(await addUser());
    for (const page of [
      await send(exam + PAGE, { headers: html }),
      await send(exam, { headers: html, method: "POST", body: "a=1" }),
      await outsider.open(exam + PAGE),
    ]) {
      expect(page.status).toBe(403);
      expect(page.body).toContain("open only to certain groups, and you are in none of them.");
      expect(page.body).toContain("<html");
    }
    for (const script of [await send(exam), await send(exam, { headers: await bearerHeaders() })]) {
      expect([script.status, JSON.parse(script.body).error.reason]).toEqual([
        403,
        "app_not_allowed",
      ]);
    }
    expect(upstreamRequests).toBe(before);
  });

  test("a token over its limit gets 429 with Retry-After", async () => {
    await changePolicy(core, {}, { tokenRequestsPerMinute: 2 });
    const [headers, { send }] = [await bearerHeaders(), createSiteBrowser(port)];
    const answers = [];
    for (let count = 0; count < 3; count++) answers.push(await send(exam, { headers }));
    expect(answers.map(({ status }) => status)).toEqual([200, 200, 429]);
    expect(answers[2].headers["retry-after"]).toMatch(/^\d+$/);
    expect(JSON.parse(answers[2].body).error.reason).toBe("rate_limited");
  });

  test("a real browser signs in across two hosts, returns to its page, and is taken over", async () => {
    const browser = await chromium.launch({
      executablePath: await findBrowser(),
      args: ["--disable-gpu", "--disable-quic"],
    });
    onTestFinished(() => browser.close());
    const context = await browser.newContext({ locale: "en-US" });
    context.setDefaultTimeout(60_000);
    const [page, user] = [await context.newPage(), await addUser()];

    await page.goto(exam + PAGE);
    await page.getByLabel("Email").fill(user.email);
    await page.getByLabel("Password", { exact: true }).fill(user.password);
    await page.getByRole("button", { name: "Sign in", exact: true }).click();
    await page.waitForURL((url) => url.href === exam + PAGE);
    expect(JSON.parse(await page.innerText("body")).headers["remote-user"]).toBe(user.id);
    const names = (await context.cookies(exam)).map(({ name }) => name).sort();
    expect(names).toEqual([expect.stringMatching(/^portero_app_/), "portero_handover"]);

    // Portero's own tab hears of the takeover through the proxy, which must not buffer the stream.
    const homePage = await context.newPage();
    await Promise.all([homePage.waitForResponse(/auth\.watch/), homePage.goto(home)]);
    await signIn(user);
    await homePage.waitForURL(/\/login/);
    await page.reload();
    expect(page.url()).toContain(`${home}/login?next=`);
  });

  test("without the database the client gets 503, and is still signed in afterwards", async () => {
    const { send } = await enter();
    await database.stop("SIGTERM");
    const asking = [send(exam), send(exam, { headers: { accept: "text/html" } })];
    const answers = await Promise.all(asking).finally(() => database.start());
    for (const { status, headers } of answers) {
      expect([status, headers["retry-after"]]).toEqual([503, "2"]);
    }
    expect(answers.map(({ body }) => body.includes("<html"))).toEqual([false, true]);
    await expect.poll(async () => (await send(exam)).status, { timeout: 60_000 }).toBe(200);
  });

  test("without Portero nobody gets through", async () => {
    const { send } = await enter();
    await portero.stop();
    expect((await send(exam)).status).toBe(proxy === "nginx" ? 503 : 502);
  });
});
