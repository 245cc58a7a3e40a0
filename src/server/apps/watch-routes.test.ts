import { eq } from "drizzle-orm";
import { expect, test } from "vitest";
import { pathRulesSchema } from "@/contract/path-rules";
import { countWatchers, pollWatchedBrowserSessions } from "@/core/browser-sessions/watch";
import { users } from "@/platform/db/schema/users";
import { addGroup } from "@/testing/groups";
import { addGuardedApp, createAppBrowser, EXAM_ORIGIN } from "@/testing/guarded-app";
import { NEW_PASSWORD, PASSWORD, startTestApp, useTestApp } from "@/testing/test-app";

// The server's side of /_portero/watch.js. faults/watch-script.test.ts runs the script.

const portero = useTestApp();
const STATE = "/_portero/watch/state";
const WAIT = "/_portero/watch/wait";
let hosts = 0;

async function readState(browser, query = {}, init = {}) {
  const response = await browser.fetch(`${STATE}?${new URLSearchParams(query)}`, init);
  return (await response.json()).data;
}

/** A signed-in user in an app on a host of its own. */
async function arrive(details = {}, node = portero) {
  const host = `app${hosts++}.example.org`;
  const origin = `https://${host}`;
  const app = await addGuardedApp(node, { origins: [origin], ...details });
  const headers = { "x-forwarded-proto": "https", "x-forwarded-host": host };
  const [exam, home] = [createAppBrowser(node, app, { headers }), await node.signedIn()];
  await exam.enter(home);
  return { app, exam, home, origin, headers };
}

async function startWaiting(browser, { core } = portero) {
  const answer = browser.fetch(WAIT);
  await expect.poll(() => countWatchers(core), { timeout: 30_000 }).toBe(1);
  return { answer };
}

test("the script is public, and under 5 kB gzipped", async () => {
  const get = (encoding) =>
    fetch(`${portero.url}/_portero/watch.js`, { headers: { "accept-encoding": encoding } });
  const [gzipped, plain] = [await get("br, gzip"), await get("gzip;q=0")];
  expect(gzipped.headers.get("content-encoding")).toBe("gzip");
  expect(Number(gzipped.headers.get("content-length"))).toBeLessThan(5000);
  expect(plain.headers.get("content-encoding")).toBeNull();
  expect(await plain.text()).toBe(await gzipped.text());
});

test("watching is no activity, and only the app's own page can report some", async () => {
  await portero.setPolicy({ idleTimeoutSeconds: 600 });
  const pathRules = pathRulesSchema.parse([{ path: "/", background: true }]);
  const { exam, home, origin } = await arrive({ pathRules });
  portero.clock.advance(100_000);
  const session = { userId: home.user.id, idleTimeoutMs: 600_000, idleLeftMs: 500_000 };
  expect((await readState(exam)).session).toMatchObject(session);

  const post = (origin) => ({ method: "POST", headers: { origin } });
  expect((await exam.fetch(STATE, post(EXAM_ORIGIN))).status).toBe(403);
  expect((await readState(exam)).session).toMatchObject(session);
  expect((await readState(exam, {}, post(origin))).session.idleLeftMs).toBe(600_000);

  portero.clock.advance(599_000);
  const { answer } = await startWaiting(exam);
  portero.clock.advance(1000);
  await pollWatchedBrowserSessions(portero.core);
  expect((await answer).status).toBe(204);
  expect((await readState(exam, {}, post(origin))).ended.reason).toBe("idle_timeout");
});

test("the reason is in the person's language, also after the session", async () => {
  const { exam, home } = await arrive();
  await portero.core.db.update(users).set({ locale: "es" }).where(eq(users.id, home.user.id));
  const { locale } = await readState(exam);
  await home.api.auth.logout.mutate();
  expect((await exam.fetch(WAIT)).status).toBe(204);
  expect((await readState(exam, { locale })).ended).toEqual({
    reason: "logout",
    message: "Has cerrado la sesión.",
  });
  expect((await readState(exam, { locale: "xx" })).ended.message).toBe("You have signed out.");
});

test("a change of password ends the wait, as it ends the app's cookie", async () => {
  const { exam, home } = await arrive();
  const { answer } = await startWaiting(exam);
  const passwords = { currentPassword: PASSWORD, newPassword: NEW_PASSWORD };
  await home.api.account.changePassword.mutate(passwords);
  await pollWatchedBrowserSessions(portero.core);
  await answer;
  expect((await readState(exam)).ended.reason).toBe("unknown");
});

test("it tells open pages, other apps of the origin and a user outside the groups", async () => {
  const pathRules = pathRulesSchema.parse([{ path: "/news", access: "open" }]);
  const { app, headers, origin, home } = await arrive({ pathRules });
  const visitor = portero.browser({ headers });
  expect(await readState(visitor, { page: "/news/1" })).toMatchObject({ open: true });
  expect(await readState(visitor, { page: "/marks" })).toMatchObject({ open: false });

  portero.clock.advance(1000);
  const group = await addGroup(portero.core, [home.user]);
  const second = await addGuardedApp(portero, { origins: [origin], groupIds: [group.id] });
  const wiki = createAppBrowser(portero, second, { headers });
  await wiki.enter(home);
  expect(await readState(wiki)).toMatchObject({ appId: second.id, session: {} });
  expect((await readState(wiki, { app: app.id })).session).toBeUndefined();

  await group.remove(home.user);
  expect((await readState(wiki)).ended.reason).toBe("app_not_allowed");
  expect((await wiki.fetch(`${STATE}?app=nonsense`)).status).toBe(403);
});

test("on Portero's own origin it watches Portero's cookie", async () => {
  const home = await portero.signedIn();
  expect(await readState(home)).toMatchObject({ appId: "", session: { userId: home.user.id } });
  const { answer } = await startWaiting(home);
  await home.api.auth.logout.mutate();
  await pollWatchedBrowserSessions(portero.core);
  expect((await answer).status).toBe(204);
});

test("a copy of the app's cookie is found in two pages that stay open", async () => {
  await portero.setPolicy({ onCopiedSession: "end" });
  const { exam } = await arrive();
  async function askLikeTheScript(browser) {
    for (let count = 0; count < 4; count++) if (!(await readState(browser)).cookieRenewed) return;
  }
  for (let round = 0; round < 5; round++) {
    portero.clock.advance(25_000);
    await askLikeTheScript(exam);
  }
  expect(await exam.status()).toBe(200);
  const copy = exam.copy();
  for (let round = 0; round < 2; round++) {
    portero.clock.advance(25_000);
    for (const browser of [exam, copy]) await askLikeTheScript(browser);
  }
  expect((await readState(exam)).ended.reason).toBe("copied");
});

test("a node that shuts down lets its waiting pages go", async () => {
  const node = await startTestApp({ beside: portero });
  const { answer } = await startWaiting((await arrive({}, node)).exam, node);
  await node.close();
  expect((await answer).status).toBe(204);
});
