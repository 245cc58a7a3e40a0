import { sql } from "drizzle-orm";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { MINUTE_MS } from "@/platform/clock";
import { useTestApp } from "@/testing/test-app";
import { FIREFOX_ON_WINDOWS, SAFARI_ON_IPHONE, type TestBrowser } from "@/testing/test-browser";

const app = useTestApp();

const endOf = async ({ api }: Pick<TestBrowser, "api">) =>
  (await api.auth.status.query()).ended?.reason;

describe("timeouts", () => {
  test("activity moves the idle timeout, and the absolute one never moves", async () => {
    await app.setPolicy({ absoluteTimeoutSeconds: 100 * 60 });
    const browser = await app.signedIn();
    const { api, user } = browser;
    for (const act of [
      () => api.account.get.query(),
      () => api.auth.keepAlive.mutate(),
      () => browser.fetch("/auth/verify"),
    ]) {
      app.clock.advance(29 * MINUTE_MS);
      await act();
    }
    await api.auth.reauthenticate.mutate(user);
    app.clock.advance(13 * MINUTE_MS - 1);
    expect(await endOf(browser)).toBeUndefined();
    app.clock.advance(1);
    expect(await endOf(browser)).toBe("absolute_timeout");
  });

  test("background requests are not activity", async () => {
    const browser = await app.signedIn();
    app.clock.advance(30 * MINUTE_MS - 1);
    await browser.copy({ headers: { "x-portero-background": "1" } }).api.account.get.query();
    expect(await endOf(browser)).toBeUndefined();
    app.clock.advance(1);
    expect(await endOf(browser)).toBe("idle_timeout");
  });

  test("a shorter timeout applies to live sessions, and a longer one revives none", async () => {
    const [asked, unasked] = [await app.signedIn(), await app.signedIn()];
    app.clock.advance(6000);
    await app.setPolicy({ idleTimeoutSeconds: 5 });
    expect(await endOf(asked)).toBe("idle_timeout");
    await app.setPolicy({ idleTimeoutSeconds: 1800 });
    expect(await endOf(unasked)).toBe("idle_timeout");
  });

  test("a session that has timed out is no conflict", async () => {
    const { user } = await app.signedIn();
    app.clock.advance(30 * MINUTE_MS);
    expect(await app.browser().api.auth.login.mutate(user)).toEqual({ status: "signed_in" });
  });

  test("expiry is right when Node and the database are in other time zones", async () => {
    const { user, api } = await app.signedIn();
    const signedInAt = app.clock.now().getTime();
    vi.stubEnv("TZ", "Pacific/Kiritimati");
    onTestFinished(() => void vi.unstubAllEnvs());
    const zones = Array.from({ length: 5 }, () =>
      app.core.db.execute(sql`set time_zone = '-08:00'`),
    );
    await Promise.all(zones);
    expect(new Date().getTimezoneOffset()).toBe(-14 * 60);

    const { session } = await api.auth.status.query();
    expect(session?.idleExpiresAt).toBe(new Date(signedInAt + 30 * MINUTE_MS).toISOString());
    app.clock.advance(30 * MINUTE_MS - 1);
    expect((await app.browser().api.auth.login.mutate(user)).status).toBe("session_conflict");
    app.clock.advance(1);
    expect(await endOf({ api })).toBe("idle_timeout");
  });
});

describe("IP binding", () => {
  const changesOf = async (user: { id: string }) =>
    (await app.eventsOf(user)).filter(({ kind }) => kind === "session.client_changed");

  test("flag records each new IP or browser once, and lets the request through", async () => {
    const home = await app.signedIn({}, { ip: "192.0.2.1" });
    const away = home.copy({ ip: "198.51.100.7" });
    await Promise.all([endOf(away), endOf(away)]);
    for (const browser of [home, away, home.copy({ userAgent: SAFARI_ON_IPHONE })]) {
      expect(await endOf(browser)).toBeUndefined();
    }
    expect(await changesOf(home.user)).toMatchObject([
      { address: "198.51.100.7", details: { previousAddress: "192.0.2.1", ended: false } },
      { browser: "Safari" },
    ]);
  });

  test("off records nothing", async () => {
    await app.setPolicy({ ipBinding: "off" });
    const home = await app.signedIn();
    expect(await endOf(home.copy({ ip: "198.51.100.7" }))).toBeUndefined();
    expect(await changesOf(home.user)).toEqual([]);
  });

  test.each([
    ["another IP", "192.0.2.1", { ip: "192.0.2.2" }, "client_changed"],
    ["another /64", "2001:db8:0:1::1", { ip: "2001:db8:0:2::1" }, "client_changed"],
    ["another browser", "192.0.2.1", { userAgent: SAFARI_ON_IPHONE }, "client_changed"],
    ["the same /64", "2001:db8:0:1::1", { ip: "2001:db8:0:1:aaaa::2" }, undefined],
    ["the same IP, IPv4-mapped", "192.0.2.1", { ip: "::ffff:192.0.2.1" }, undefined],
    [
      "a browser update",
      "192.0.2.1",
      { userAgent: FIREFOX_ON_WINDOWS.replaceAll("140", "141") },
      undefined,
    ],
  ])("enforce, given %s", async (_name, ip, change, expected) => {
    await app.setPolicy({ ipBinding: "enforce" });
    const home = await app.signedIn({}, { ip });
    expect([await endOf(home.copy(change)), await endOf(home)]).toEqual([expected, expected]);
  });
});
