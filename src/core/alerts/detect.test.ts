import { describe, expect, test } from "vitest";
import { recordEvents } from "@/core/audit/record";
import { writeAccessLog } from "@/core/device-tokens/access-log";
import { DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import { transaction } from "@/platform/db/transaction";
import { runCleanup } from "@/server/cleanup";
import { startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf, SAFARI_ON_IPHONE } from "@/testing/test-browser";
import { listAlerts } from "./alerts";
import { detectAnomalies } from "./detect";

const app = useTestApp();

// These only travel in X-Forwarded-For.
const FAR_APART = ["192.0.2.1", "198.51.100.1", "203.0.113.1", "10.1.0.1", "10.2.0.1"];
const WIFI = ["192.0.2.7", "2001:db8:1::7", "2001:db8:1::8"];
const MOBILE_DATA = ["100.64.0.9", "100.64.3.1", "100.64.9.2", "3fff:1:2::9"];

const SHARED = { kind: "shared_account" };

async function alertsOf(user, filter = {}) {
  await detectAnomalies(app.core);
  const { items } = await listAlerts(app.core, { limit: 200, ...filter });
  return items.filter(({ userId }) => userId === user.id);
}

async function withToken() {
  const user = await app.addUser();
  const token = await app.issueToken(user);
  const use = async (ip) => (await app.browser({ token, ip }).fetch("/auth/verify")).status;
  const revoke = () => app.browser({ token }).post("/token/revoke");
  return { user, use, revoke };
}

async function repeat(times, action) {
  for (let turn = 0; turn < times; turn++) await action(turn);
}

function recordFailures(subjects, ip = "192.0.2.50", kind = "sign_in.failed") {
  const actor = { client: { ip, userAgent: "" } };
  const events = subjects.map((subject) => ({ kind, actor, subject }));
  return transaction(app.core, (tx) => recordEvents(tx, events));
}

async function withAlert() {
  const user = await app.addUser();
  await recordFailures(Array(5).fill(user));
  const [alert] = await alertsOf(user);
  return { user, alert };
}

describe("device tokens", () => {
  test("a token over its limit raises one alert, whose count follows the refusals", async () => {
    await app.setPolicy({ tokenRequestsPerMinute: 2 });
    const { user, use } = await withToken();
    await repeat(2, () => use());
    expect(await alertsOf(user)).toEqual([]);

    expect(await use()).toBe(429);
    expect(await alertsOf(user)).toMatchObject([
      { kind: "token_over_limit", evidence: { count: 1, device: "phone" } },
    ]);
    app.clock.advance(SECOND_MS);
    await repeat(3, () => use());
    expect(await alertsOf(user)).toMatchObject([{ evidence: { count: 4 } }]);
  });

  test("a token used from many IPs raises an alert that lists them", async () => {
    const { user, use } = await withToken();
    for (const ip of FAR_APART) {
      expect(await alertsOf(user)).toEqual([]);
      app.clock.advance(MINUTE_MS);
      await use(ip);
    }
    const [alert, ...others] = await alertsOf(user);
    expect([alert.kind, others]).toEqual(["token_many_addresses", []]);
    expect(alert.evidence.observations.map(({ address }) => address)).toEqual(
      FAR_APART.toReversed(),
    );
  });

  test("eight IPs are many even within one provider's range", async () => {
    const { user, use } = await withToken();
    await repeat(8, (turn) => use(`203.0.113.${turn + 1}`));
    expect(await alertsOf(user)).toMatchObject([{ evidence: { count: 8 } }]);
  });

  test("the same IPs over a long time are ordinary", async () => {
    const { user, use } = await withToken();
    for (const ip of FAR_APART) {
      app.clock.advance(3 * MINUTE_MS);
      await use(ip);
    }
    expect(await alertsOf(user)).toEqual([]);
  });

  test("the IPs of apps that introspect a token are not the device's", async () => {
    const { user } = await withToken();
    const { tokenId } = (await app.eventsOf(user)).at(-1).details;
    const request = { tokenId, userId: user.id, method: "POST", outcome: "allowed" };
    const check = { ...request, endpoint: "/oauth/introspect", at: app.clock.now() };
    const entries = FAR_APART.map((ip) => ({ ...check, ip }));
    await transaction(app.core, (tx) => writeAccessLog(tx, entries));
    expect(await alertsOf(user)).toEqual([]);
  });

  test("a revoked token may learn of its end, but not keep trying", async () => {
    const { user, use, revoke } = await withToken();
    await revoke();
    await repeat(4, () => use());
    expect(await alertsOf(user)).toEqual([]);
    await use();
    expect(await alertsOf(user)).toMatchObject([
      { kind: "revoked_token_used", evidence: { count: 5 } },
    ]);
  });

  test("a revoked token that comes back hours later is noticed", async () => {
    const { user, use, revoke } = await withToken();
    await revoke();
    await use();
    expect(await alertsOf(user)).toEqual([]);
    app.clock.advance(6 * HOUR_MS);
    await use();
    expect(await alertsOf(user)).toMatchObject([{ kind: "revoked_token_used" }]);
  });
});

describe("browsers", () => {
  test("a session used from many IPs raises an alert", async () => {
    const [first, ...rest] = FAR_APART;
    const { user, copy } = await app.signedIn({}, { ip: first });
    for (const ip of rest) {
      expect(await alertsOf(user)).toEqual([]);
      await copy({ ip }).api.auth.me.query();
    }
    expect(await alertsOf(user)).toMatchObject([
      { kind: "session_many_addresses", evidence: { count: 5 } },
    ]);
  });

  test("two devices that keep taking over from each other are a shared account", async () => {
    await app.setPolicy({ onSessionConflict: "replace" });
    const user = await app.addUser();
    const takeOver = (turn) => app.signIn(user, { ip: FAR_APART[turn % 2] });
    await repeat(4, takeOver);
    expect(await alertsOf(user, SHARED)).toEqual([]);
    await takeOver(4);
    expect(await alertsOf(user, SHARED)).toMatchObject([{ evidence: { count: 4 } }]);
  });

  test("two identical phones on one network are told apart by their device cookies", async () => {
    await app.setPolicy({ onSessionConflict: "replace" });
    const user = await app.addUser();
    const phones = [0, 1].map(() => app.browser({ userAgent: SAFARI_ON_IPHONE }));
    const takeOver = (turn) => phones[turn % 2].api.auth.login.mutate(user);
    await repeat(4, takeOver);
    expect(await alertsOf(user)).toMatchObject([{ kind: "new_device" }]);
    await takeOver(4);
    expect(await alertsOf(user, SHARED)).toMatchObject([{ evidence: { count: 4 } }]);
  });

  test("a phone that forgets its device cookie is no shared account", async () => {
    await app.setPolicy({ onSessionConflict: "replace" });
    const user = await app.addUser();
    await repeat(10, () => app.signIn(user, { userAgent: SAFARI_ON_IPHONE }));
    expect(await alertsOf(user, SHARED)).toEqual([]);
  });

  test("computers that look the same and keep no cookies need twice the takeovers", async () => {
    await app.setPolicy({ onSessionConflict: "replace" });
    const user = await app.addUser();
    await repeat(8, () => app.signIn(user));
    expect(await alertsOf(user, SHARED)).toEqual([]);
    await app.signIn(user);
    expect(await alertsOf(user, SHARED)).toHaveLength(1);
  });

  test("a phone that moves between Wi-Fi and mobile data raises nothing", async () => {
    await app.setPolicy({ onSessionConflict: "replace" });
    const { user, use } = await withToken();
    const owner = await app.addUser();
    const phone = await app.signIn(owner, { userAgent: SAFARI_ON_IPHONE, ip: WIFI[0] });
    const journey = MOBILE_DATA.flatMap((ip, turn) => [ip, WIFI[turn % WIFI.length]]);
    for (const ip of journey) {
      app.clock.advance(20 * SECOND_MS);
      expect(await use(ip)).toBe(200);
      expect(await phone.copy({ ip }).api.auth.me.query()).not.toBeNull();
    }
    phone.restart();
    for (const ip of journey) await phone.copy({ ip }).api.auth.login.mutate(owner);
    expect([...(await alertsOf(user)), ...(await alertsOf(owner))]).toEqual([]);
  });
});

describe("sign-ins", () => {
  test("a run of wrong passwords raises an alert", async () => {
    const user = await app.addUser();
    const { api } = app.browser({ ip: "192.0.2.60" });
    const guess = () => reasonOf(api.auth.login.mutate({ email: user.email, password: "wrong" }));
    await repeat(4, guess);
    expect(await alertsOf(user)).toEqual([]);
    await guess();
    const [{ kind, evidence }] = await alertsOf(user);
    expect([kind, evidence.count]).toEqual(["failed_sign_ins", 5]);
    expect(evidence.observations[0]).toMatchObject({ address: "192.0.2.60", browser: "Firefox" });
  });

  test("failures on many accounts flag an IP, but not a class with typos", async () => {
    const people = (count) => Array.from({ length: count }, (_, n) => ({ email: `${n}@x.org` }));
    await recordFailures(people(20), "192.0.2.70");
    await recordFailures(people(60), "192.0.2.71");
    await recordFailures(people(240), "192.0.2.71", "sign_in.succeeded");
    expect(await alertsOf({ id: null })).toMatchObject([
      { kind: "failures_from_address", subject: "192.0.2.70", evidence: { count: 20 } },
    ]);
  });

  test("each new device raises one alert, and the very first none", async () => {
    await app.setPolicy({ maxBrowserSessions: null });
    const { user, cookies } = await app.signedIn();
    await app.signIn(user, { cookies, ip: "192.0.2.80" });
    expect(await alertsOf(user)).toEqual([]);

    const phone = app.browser({ userAgent: SAFARI_ON_IPHONE });
    await repeat(2, () => phone.api.auth.login.mutate(user));
    await repeat(2, () => app.issueToken(user, 'tablet "newDevice":true'));
    await detectAnomalies(app.core);
    expect(await alertsOf(user)).toMatchObject([
      { kind: "new_device", evidence: { device: 'tablet "newDevice":true' } },
      { kind: "new_device", evidence: { observations: [{ browser: "Safari", os: "iOS" }] } },
    ]);
  });
});

describe("episodes", () => {
  test("a dismissed episode stays quiet while it lasts, and a later one is raised", async () => {
    const { user, alert } = await withAlert();
    const { api } = await app.signedIn({ role: "admin" });
    await api.admin.alerts.dismiss.mutate({ alertIds: [alert.id] });
    await repeat(4, async () => {
      app.clock.advance(40 * MINUTE_MS);
      await recordFailures(Array(6).fill(user));
      expect(await alertsOf(user)).toEqual([]);
    });

    app.clock.advance(HOUR_MS + SECOND_MS);
    await recordFailures(Array(7).fill(user));
    expect(await alertsOf(user)).toMatchObject([{ evidence: { count: 7 } }]);
    expect(await alertsOf(user, { closed: true })).toMatchObject([
      { id: alert.id, status: "dismissed", evidence: { count: 5 } },
    ]);
  });

  test("nodes that detect at the same moment raise one alert", async () => {
    const other = await startTestApp({ beside: app });
    const user = await app.addUser();
    await recordFailures(Array(5).fill(user));
    await Promise.all(
      [app, other, app, other, app, other].map(({ core }) => detectAnomalies(core)),
    );
    await other.close();
    expect(await alertsOf(user)).toHaveLength(1);
  });

  test("rows that commit after later ones have been read are still found", async () => {
    const { user, use } = await withToken();
    await use(FAR_APART[0]);
    const { tokenId } = (await app.eventsOf(user)).at(-1).details;
    const request = { tokenId, userId: user.id, endpoint: "/", method: "GET", outcome: "allowed" };
    await transaction(app.core, async (tx) => {
      const at = app.clock.now();
      const actor = { client: { ip: "192.0.2.90", userAgent: "" } };
      await recordEvents(tx, Array(5).fill({ kind: "sign_in.failed", actor, subject: user }));
      await writeAccessLog(
        tx,
        FAR_APART.map((ip) => ({ ...request, at, ip })),
      );
      app.clock.advance(MINUTE_MS);
      await use(FAR_APART[0]);
      await app.addUser();
      expect(await alertsOf(user)).toEqual([]);
    });
    await repeat(3, () => {
      app.clock.advance(MINUTE_MS);
      return detectAnomalies(app.core);
    });
    expect((await alertsOf(user)).map(({ kind }) => kind).sort()).toEqual([
      "failed_sign_ins",
      "token_many_addresses",
    ]);
  });

  test("what happened just before a long stop is found after it", async () => {
    const user = await app.addUser();
    await detectAnomalies(app.core);
    const at = app.clock.now();
    await recordFailures(Array(5).fill(user));
    app.clock.advance(2 * DAY_MS);
    expect(await alertsOf(user)).toMatchObject([{ firstAt: at, lastAt: at }]);
  });

  test("one call ends the user's sessions and tokens, closes the alert and is audited", async () => {
    const { user, alert } = await withAlert();
    const browser = await app.signIn(user);
    const token = await app.issueToken(user);
    const admin = await app.signedIn({ role: "admin" });
    await admin.api.admin.alerts.endAccess.mutate({ alertId: alert.id });

    expect(await browser.api.auth.me.query()).toBeNull();
    expect((await app.browser({ token }).fetch("/auth/verify")).status).toBe(401);
    expect(await alertsOf(user, { closed: true })).toMatchObject([
      { status: "access_ended", closedBy: admin.user.email },
    ]);
    expect((await app.eventsOf(user)).slice(-2)).toMatchObject([
      { kind: "session.ended", actorId: admin.user.id },
      { kind: "alert.closed", details: { outcome: "access_ended" } },
    ]);
  });

  test("a deleted user's alert can only be dismissed", async () => {
    const { user, alert } = await withAlert();
    const { admin } = (await app.signedIn({ role: "admin" })).api;
    await admin.users.delete.mutate({ userId: user.id });
    expect(await reasonOf(admin.alerts.endAccess.mutate({ alertId: alert.id }))).toBe("not_found");
    await admin.alerts.dismiss.mutate({ alertIds: [alert.id] });
    expect(await alertsOf(user, { closed: true })).toMatchObject([{ user: null }]);
  });

  test("the clean-up removes old alerts, and they are not raised again", async () => {
    const { user } = await withAlert();
    app.clock.advance(89 * DAY_MS);
    await runCleanup(app.core);
    expect(await alertsOf(user)).toHaveLength(1);
    app.clock.advance(2 * DAY_MS);
    await runCleanup(app.core);
    expect(await alertsOf(user)).toEqual([]);
  });
});
