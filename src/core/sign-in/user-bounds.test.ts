import argon2 from "argon2";
import { eq } from "drizzle-orm";
import { expect, onTestFinished, test, vi } from "vitest";
import { listAlerts } from "@/core/alerts/alerts";
import { detectAnomalies } from "@/core/alerts/detect";
import { isUsualNetwork } from "@/core/known-devices/known-devices";
import { createLink } from "@/core/links/links";
import { HOUR_MS, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import { knownDevices } from "@/platform/db/schema/users";
import { transaction } from "@/platform/db/transaction";
import { tokenIn } from "@/testing/inbox";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";
import { refusalOf } from "@/testing/test-browser";

const app = useTestApp({ mail: true });

test("sign-ins and new tokens each have a rate, which comes back evenly and can be turned off", async () => {
  await app.setPolicy({ signInsPerHour: 3, onSessionConflict: "replace" });
  const user = await app.addUser();
  const outcomes = await Promise.allSettled(Array.from({ length: 5 }, () => app.signIn(user)));
  expect(outcomes.filter(({ status }) => status === "fulfilled")).toHaveLength(3);
  const limited = { reason: "rate_limited", details: { retryAfterSeconds: 1200 } };
  expect(await refusalOf(app.signIn(user))).toMatchObject(limited);
  await app.signedIn();

  await app.issueToken(user);
  await app.issueToken(user);
  const token = await app.issueToken(user);
  await expect(app.issueToken(user)).rejects.toThrow("rate_limited");
  expect(await app.browser({ token }).api.auth.me.query()).toMatchObject({ id: user.id });

  app.clock.advance(20 * MINUTE_MS);
  await app.signIn(user);
  expect(await refusalOf(app.signIn(user))).toMatchObject(limited);
  await app.setPolicy({ signInsPerHour: null });
  await app.signIn(user);
  await app.issueToken(user);
});

test("a reset link lets the owner in while the rate is used up", async () => {
  await app.setPolicy({ signInsPerHour: 1 });
  const { user } = await app.signedIn();
  const path = await transaction(app.core, (tx) => createLink(tx, "password_reset", user.id));
  const { auth } = app.browser().api;
  await auth.useLink.mutate({ token: tokenIn(path) });
  const step = await auth.setPassword.mutate({ newPassword: NEW_PASSWORD });
  expect(step).toEqual({ status: "signed_in" });
});

test("beyond the cap, the known devices that were seen longest ago are forgotten", async () => {
  await app.setPolicy({ maxKnownDevices: 3, onSessionConflict: "replace" });
  const user = await app.addUser();
  for (const host of [1, 2, 3, 1, 4]) {
    app.clock.advance(SECOND_MS);
    await app.signIn(user, { ip: `192.0.2.${host}` });
  }
  const usual = [1, 2, 3, 4].map((host) => isUsualNetwork(app.core, user.id, `192.0.2.${host}`));
  expect(await Promise.all(usual)).toEqual([true, false, true, true]);
  await app.setPolicy({ maxKnownDevices: null });
  await app.issueToken(user);
  expect(await app.core.db.$count(knownDevices, eq(knownDevices.userId, user.id))).toBe(4);
});

test("100 new devices make four mails and four alerts, and the next hour's has its own", async () => {
  const { user } = await app.signedIn();
  const verify = vi.spyOn(argon2, "verify").mockResolvedValue(true);
  onTestFinished(() => verify.mockRestore());
  for (let index = 0; index < 100; index++) await app.issueToken(user, `device ${index}`);
  const subjects = async () => (await app.mailTo(user.email)).map(({ subject }) => subject).sort();
  expect(await subjects()).toEqual([
    "Many new sign-ins to your account",
    ...Array(3).fill("New sign-in to your account"),
  ]);
  await detectAnomalies(app.core);
  const { items } = await listAlerts(app.core, { limit: 200 });
  expect(items.filter(({ userId }) => userId === user.id)).toMatchObject([
    { kind: "many_new_devices", evidence: { count: 97 } },
    ...Array(3).fill({ kind: "new_device" }),
  ]);

  app.clock.advance(HOUR_MS);
  await app.issueToken(user, "one more");
  expect(await subjects()).toHaveLength(5);
});

test("making a token again does not reset the device's requests a minute", async () => {
  await app.setPolicy({ tokenRequestsPerMinute: 4 });
  const user = await app.addUser();
  async function countAllowed(deviceId: string, tries: number) {
    const device = app.browser({ token: await app.issueToken(user, deviceId) });
    let allowed = 0;
    for (let index = 0; index < tries; index++) {
      if ((await device.fetch("/api/trpc/auth.me")).ok) allowed++;
    }
    return { allowed, signOut: () => device.post("/token/revoke") };
  }
  expect((await countAllowed("phone", 2)).allowed).toBe(2);
  app.clock.advance(30 * SECOND_MS);
  const second = await countAllowed("phone", 4);
  expect(second.allowed).toBe(2);
  await second.signOut();
  app.clock.advance(29 * SECOND_MS);
  expect((await countAllowed("phone", 1)).allowed).toBe(0);
  expect((await countAllowed("tablet", 5)).allowed).toBe(4);
  // The first two requests are now a minute old. Signing out was a request too.
  app.clock.advance(SECOND_MS);
  expect((await countAllowed("phone", 4)).allowed).toBe(1);
});
