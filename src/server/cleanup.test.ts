import { expect, onTestFinished, test } from "vitest";
import { sealEvents } from "@/core/audit/chain";
import { verifyAuditChain } from "@/core/audit/verify";
import { shareRequestCounts } from "@/core/throttle/request-rate";
import { DAY_MS, HOUR_MS } from "@/platform/clock";
import { claimJobRun } from "@/platform/jobs";
import { startTestApp, useTestApp } from "@/testing/test-app";
import { refusalOf } from "@/testing/test-browser";
import { runCleanup } from "./cleanup";

const app = useTestApp({ mail: true });

test("two nodes remove what is old and keep what is live, and the chain still verifies", async () => {
  const other = await startTestApp({ beside: app });
  onTestFinished(other.close);
  const old = await app.signedIn();
  await app.browser().api.auth.login.mutate(old.user);
  await app.browser({ token: await app.issueToken(old.user) }).api.auth.me.query();
  await app.browser().api.auth.forgotPassword.mutate(old.user);
  await refusalOf(app.browser().api.auth.login.mutate({ ...old.user, password: "wrong" }));
  await old.api.auth.logout.mutate();
  await shareRequestCounts(app.core);
  await sealEvents(app.core);
  expect(Object.values(await runCleanup(app.core)).filter(Boolean)).toEqual([]);

  app.clock.advance(366 * DAY_MS);
  const live = await app.signedIn();
  const device = app.browser({ token: await app.issueToken(live.user) });
  const [here, there] = await Promise.all([runCleanup(app.core), runCleanup(other.core)]);
  const removed = Object.fromEntries(
    Object.keys(here).map((kind) => [kind, here[kind] + there[kind]]),
  );
  expect(removed).toMatchObject({
    sessions: 1,
    tokens: 1,
    pendingSignIns: 1,
    links: 1,
    counters: 8,
    knownDevices: 2,
    mail: 2,
    accessLog: 1,
    auditEvents: 7,
  });
  expect(await live.api.auth.me.query()).toEqual(await device.api.auth.me.query());
  expect(await verifyAuditChain(app.core)).toMatchObject({ intact: true, events: 3 });
});

test("a shared job's turn goes to one caller", async () => {
  const job = { name: "example", everyMs: HOUR_MS };
  const winners = async () =>
    (await Promise.all([1, 2, 3, 4].map(() => claimJobRun(app.core, job)))).filter(Boolean).length;
  expect([await winners(), await winners()]).toEqual([1, 0]);
  app.clock.advance(HOUR_MS);
  expect(await winners()).toBe(1);
});
