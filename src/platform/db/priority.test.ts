import { expect, onTestFinished, test } from "vitest";
import { pollWatchedBrowserSessions } from "@/core/browser-sessions/watch";
import { checkToken } from "@/core/device-tokens/check";
import { pollWatchedTokens, watchToken } from "@/core/device-tokens/watch";
import { readPolicy } from "@/core/policy/policy";
import { MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { addGuardedApp, createAppBrowser } from "@/testing/guarded-app";
import { createSignal } from "@/testing/signal";
import { useTestApp } from "@/testing/test-app";
import { connectionLimits } from "./connection-limits";
import { forRevocations } from "./priority";
import { transaction } from "./transaction";

const app = useTestApp();

/** Opens more transactions than the pool has connections, and keeps them until the test ends. */
async function takeConnections(core: Core, expected: number) {
  const [full, over] = [createSignal(), createSignal()];
  const held = { count: 0 };
  const transactions = Array.from({ length: 2 * core.config.databasePoolSize }, () =>
    transaction(core, async () => {
      if (++held.count === expected) full.send();
      await over.received;
    }),
  );
  onTestFinished(async () => {
    over.send();
    await Promise.all(transactions);
  });
  await full.received;
  return held;
}

test("checks are answered while ordinary work and revocations hold all that they can", async () => {
  const browser = await app.signedIn();
  const device = app.browser({ token: await app.issueToken(browser.user) });
  const guarded = createAppBrowser(app, await addGuardedApp(app));
  await guarded.enter(browser);
  // Late enough for a check to write the activity down.
  app.clock.advance(MINUTE_MS);
  const ordinary = await takeConnections(app.core, 6);
  const revocations = await takeConnections(forRevocations(app.core), 2);

  expect((await browser.fetch("/auth/verify")).status).toBe(200);
  expect((await device.fetch("/auth/verify")).status).toBe(200);
  expect(await guarded.status()).toBe(200);
  expect((await browser.fetch("/readyz")).status).toBe(200);
  expect([ordinary.count, revocations.count]).toEqual([6, 2]);
});

test("access is taken away, and watchers hear of it, while ordinary work holds all that it can", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const [leaving, disabled, ended] = await Promise.all([1, 2, 3].map(() => app.signedIn()));
  const device = app.browser({ token: await app.issueToken(leaving.user) });
  const use = { endpoint: "/", method: "GET", ip: "127.0.0.1", permitted: true };
  const check = await checkToken(app.core, { ...use, token: await app.issueToken(disabled.user) });
  if (check.outcome !== "allowed") throw new Error(check.outcome);
  const tokenEnd = watchToken(app.core, check.token, new AbortController().signal);
  const tab = await disabled.fetch("/api/trpc/auth.watch");
  await takeConnections(app.core, 6);
  let ordinaryRan = false;
  void readPolicy(app.core).then(() => {
    ordinaryRan = true;
  });

  await leaving.api.auth.logout.mutate();
  expect((await device.post("/token/revoke")).status).toBe(200);
  await admin.api.admin.users.setActive.mutate({ userId: disabled.user.id, active: false });
  await admin.api.admin.users.endAllSessions.mutate({ of: { userIds: [ended.user.id] } });
  await pollWatchedBrowserSessions(app.core);
  await pollWatchedTokens(app.core);

  for (const each of [leaving, device, disabled, ended]) {
    expect((await each.fetch("/auth/verify")).status).toBe(401);
  }
  expect(await tab.text()).toContain("user_disabled");
  expect(await tokenEnd).toMatchObject({ outcome: "account_disabled" });
  expect(ordinaryRan).toBe(false);
});

test("every pool size leaves a connection that ordinary work cannot take", () => {
  expect([2, 3, 10, 50].map(connectionLimits)).toEqual([
    { ordinary: 1, revocation: 2 },
    { ordinary: 1, revocation: 2 },
    { ordinary: 6, revocation: 8 },
    { ordinary: 30, revocation: 40 },
  ]);
});
