import { randomUUID } from "node:crypto";
import { expect, onTestFinished, test } from "vitest";
import { findLogouts } from "@/core/logouts/find";
import { sendLogouts } from "@/core/logouts/send";
import { sha256 } from "@/platform/crypto";
import { oidcTokens } from "@/platform/db/schema/oidc";
import { addGuardedApp, createAppBrowser, EXAM_ORIGIN } from "@/testing/guarded-app";
import { openLogoutApp } from "@/testing/logouts";
import { useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const portero = useTestApp({ env: { LOG_LEVEL: "error" } });

async function addApp(options?: Parameters<typeof openLogoutApp>[1]) {
  const app = await openLogoutApp(portero.core, options);
  onTestFinished(app.stop);
  return app;
}

async function signInAdmin() {
  const { admin } = (await portero.signedIn({ role: "admin" })).api;
  const reachOf = async ({ id }: { id: string }) =>
    (await admin.logouts.reach.query()).items.find(({ appId }) => appId === id);
  return { admin, reachOf };
}

const runJobs = () => findLogouts(portero.core).then(() => sendLogouts(portero.core));

test("reach names the soonest way, and token expiry only for an app that was seen to refresh", async () => {
  const { reachOf } = await signInAdmin();
  const working = { waiting: 0, error: null };
  expect(await reachOf(await addGuardedApp(portero))).toMatchObject({
    reach: "next_request",
    logouts: null,
  });
  expect(await reachOf(await addApp({ origins: [EXAM_ORIGIN] }))).toMatchObject({
    reach: "next_request",
    logouts: working,
  });
  expect(await reachOf(await addApp())).toMatchObject({ reach: "logout", logouts: working });

  const untold = await addApp({ backchannelLogoutUri: null });
  const sid = await untold.enter((await portero.signedIn()).user);
  const now = portero.clock.now();
  const token = { sid, scope: "openid", details: {}, createdAt: now, expiresAt: now };
  await portero.core.db
    .insert(oidcTokens)
    .values({ ...token, tokenHash: sha256(sid), kind: "refresh_token" });
  expect(await reachOf(untold)).toMatchObject({ reach: "none", logouts: null });
  await portero.core.db.update(oidcTokens).set({ usedAt: now });
  expect(await reachOf(untold)).toMatchObject({ reach: "token_expiry" });
});

test("origins count for nothing while people are in the app and no proxy has asked about them", async () => {
  const { reachOf } = await signInAdmin();
  const origins = [EXAM_ORIGIN];
  const [app, browser] = [await addApp({ origins }), await portero.signedIn()];
  await app.enter(browser.user);
  expect(await reachOf(app)).toMatchObject({ reach: "logout", isProxyMissing: true });
  await createAppBrowser(portero, { id: app.id, origins }).enter(browser);
  expect(await reachOf(app)).toMatchObject({ reach: "next_request", isProxyMissing: false });
});

test("an admin sees a logout wait with its cause, retries it, and sees it delivered", async () => {
  const { admin, reachOf } = await signInAdmin();
  const app = await addApp();
  const appId = app.id;
  const { user, api } = await portero.signedIn();
  await app.enter(user);
  await app.stop();
  await api.auth.logout.mutate();
  await runJobs();
  const error = expect.stringContaining("ECONNREFUSED");
  expect((await reachOf(app))?.logouts).toEqual({ waiting: 1, error });
  expect((await admin.logouts.list.query({ appId })).items).toMatchObject([
    {
      user: { id: user.id, name: user.name },
      reason: "logout",
      status: "queued",
      lastError: error,
    },
  ]);

  await app.start();
  await admin.logouts.retryNow.mutate({ appId });
  await runJobs();
  await admin.users.delete.mutate({ userId: user.id });
  expect((await reachOf(app))?.logouts).toEqual({ waiting: 0, error: null });
  expect((await admin.logouts.list.query({ appId })).items).toMatchObject([
    { user: null, status: "sent", attempts: 2, lastError: null },
  ]);
  expect(await reasonOf(admin.logouts.list.query({ appId: randomUUID() }))).toBe("not_found");
  expect(await reasonOf(admin.logouts.retryNow.mutate({ appId: randomUUID() }))).toBe("not_found");
});

test("each session lists the apps that it entered, once each", async () => {
  await portero.setPolicy({ maxBrowserSessions: 2 });
  const { admin } = await signInAdmin();
  const [both, wiki, unused] = [
    await addApp({ name: "Both", origins: [EXAM_ORIGIN] }),
    await addApp({ name: "Wiki" }),
    await addApp(),
  ];
  const guarded = await addGuardedApp(portero, { name: "Exams" });
  const first = await portero.signedIn();
  const { user } = first;
  await createAppBrowser(portero, { id: both.id, origins: [EXAM_ORIGIN] }).enter(first);
  await createAppBrowser(portero, guarded).enter(first);
  await both.enter(user);
  await unused.enter(user, { redeemed: false });
  await portero.signIn(user);
  await wiki.enter(user);

  const { items } = await admin.users.listSessions.query({ userId: user.id });
  expect(items.map(({ apps }) => apps.map(({ name }) => name))).toEqual([
    ["Wiki"],
    ["Both", "Exams"],
  ]);
  expect((await first.api.account.sessions.list.query()).items[0].apps).toEqual([
    { id: wiki.id, name: "Wiki" },
  ]);
});
