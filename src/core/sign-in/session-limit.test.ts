import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { describe, expect, test, vi } from "vitest";
import { getUser } from "@/core/users/records";
import { MINUTE_MS } from "@/platform/clock";
import { useTestApp } from "@/testing/test-app";
import {
  FIREFOX_ON_WINDOWS,
  reasonOf,
  refusalOf,
  SAFARI_ON_IPHONE,
  type TestBrowser,
} from "@/testing/test-browser";

const app = useTestApp();
const PHONE = { userAgent: SAFARI_ON_IPHONE, ip: "198.51.100.7" };

const signedInStates = (browsers: Array<Pick<TestBrowser, "api">>) =>
  Promise.all(browsers.map(async ({ api }) => (await api.auth.me.query()) !== null));

test("ask describes the other device, and forcing takes its place", async () => {
  const first = await app.signedIn();
  const second = app.browser(PHONE);
  expect(await second.api.auth.login.mutate(first.user)).toEqual({
    status: "session_conflict",
    sessions: [
      {
        browser: "Firefox",
        os: "Windows",
        address: "127.0.0.1",
        lastActiveAt: app.clock.now().toISOString(),
      },
    ],
  });
  expect(await second.api.auth.pending.query()).toMatchObject({
    sessions: [{ browser: "Firefox" }],
  });
  expect(await signedInStates([first, second])).toEqual([true, false]);

  expect(await second.api.auth.forceLogin.mutate()).toEqual({ status: "signed_in" });
  expect(await signedInStates([first, second])).toEqual([false, true]);
  expect((await first.api.auth.status.query()).ended).toMatchObject({
    reason: "replaced",
    by: { browser: "Safari", os: "iOS" },
  });
  expect((await getUser(app.core, first.user)).sessionVersion).toBe(2);
});

test("replace ends only the oldest session", async () => {
  await app.setPolicy({ onSessionConflict: "replace", maxBrowserSessions: 2 });
  const user = await app.addUser();
  const browsers = [await app.signIn(user), await app.signIn(user), await app.signIn(user)];
  expect(await signedInStates(browsers)).toEqual([false, true, true]);
});

test("a user's own limit overrides the policy", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const { user } = await app.signedIn();
  await admin.api.admin.users.update.mutate({ userId: user.id, maxBrowserSessions: 2 });
  await app.signIn(user);
  expect((await app.browser().api.auth.login.mutate(user)).status).toBe("session_conflict");
  await admin.api.admin.users.update.mutate({ userId: user.id, maxBrowserSessions: 0 });
  expect((await app.browser().api.auth.login.mutate(user)).status).toBe("signed_in");
});

test("the session's own cookie is no conflict, but the same IP and browser are", async () => {
  await app.setPolicy({ onSessionConflict: "reject" });
  const { user, api } = await app.signedIn();
  expect(await api.auth.login.mutate(user)).toEqual({ status: "signed_in" });
  expect(await reasonOf(app.browser().api.auth.login.mutate(user))).toBe("session_limit_reached");
});

describe("reject", () => {
  test("says when to try again, and gives way to an abandoned session's owner", async () => {
    await app.setPolicy({ onSessionConflict: "reject" });
    const first = await app.signedIn();
    app.clock.advance(2 * MINUTE_MS);
    const refusal = await refusalOf(app.browser().api.auth.login.mutate(first.user));
    expect(refusal).toMatchObject({ httpStatus: 409, details: { retryAfterSeconds: 180 } });
    app.clock.advance(3 * MINUTE_MS);
    await app.signIn(first.user);
    expect((await first.api.auth.status.query()).ended?.reason).toBe("abandoned");
  });

  test("never counts a session that uses a guarded app as abandoned", async () => {
    await app.setPolicy({ onSessionConflict: "reject" });
    const first = await app.signedIn();
    await first.fetch("/auth/verify");
    app.clock.advance(29 * MINUTE_MS);
    const refusal = await refusalOf(app.browser().api.auth.login.mutate(first.user));
    expect(refusal.details.retryAfterSeconds).toBe(60);
  });

  test("cannot be forced by a sign-in that began under ask", async () => {
    const first = await app.signedIn();
    const second = app.browser();
    await second.api.auth.login.mutate(first.user);
    await app.setPolicy({ onSessionConflict: "reject" });
    expect(await reasonOf(second.api.auth.forceLogin.mutate())).toBe("session_limit_reached");
  });
});

test.each([
  ["ask", 1],
  ["replace", 1],
  ["reject", 1],
  ["replace", 3],
] as const)(
  "20 simultaneous sign-ins under %s leave %i live",
  async (onSessionConflict, maxBrowserSessions) => {
    await app.setPolicy({ onSessionConflict, maxBrowserSessions });
    const user = await app.addUser();
    const browsers = Array.from({ length: 20 }, () => app.browser());
    const outcomes = await Promise.all(
      browsers.map(async ({ api }) => {
        const step = await api.auth.login
          .mutate(user)
          .catch((error) => ({ status: error.data.reason }));
        return step.status === "session_conflict"
          ? (await api.auth.forceLogin.mutate()).status
          : step.status;
      }),
    );
    const refused = onSessionConflict === "reject" ? 19 : 0;
    expect(outcomes.toSorted()).toEqual([
      ...Array(refused).fill("session_limit_reached"),
      ...Array(20 - refused).fill("signed_in"),
    ]);
    expect((await signedInStates(browsers)).filter(Boolean)).toHaveLength(maxBrowserSessions);
  },
);

test("attempts, replacements and refusals reach the audit trail, the log file and the home page", async () => {
  const { user } = await app.signedIn();
  const second = app.browser(PHONE);
  await second.api.auth.login.mutate(user);
  await second.api.auth.forceLogin.mutate();
  await app.setPolicy({ onSessionConflict: "reject" });
  await refusalOf(app.browser().api.auth.login.mutate(user));

  const fromPhone = { address: PHONE.ip, userAgent: PHONE.userAgent };
  const expected = [
    { kind: "session.duplicate_attempt", ...fromPhone },
    { kind: "session.replaced", ...fromPhone },
    { kind: "session.duplicate_refused", address: "127.0.0.1", userAgent: FIREFOX_ON_WINDOWS },
  ];
  expect(
    (await app.eventsOf(user)).filter(({ kind }) => kind.startsWith("session.")),
  ).toMatchObject(expected);
  await vi.waitFor(async () => {
    const text = await readFile(
      join(app.core.config.dataDir, "logs/duplicate-sessions.log"),
      "utf8",
    );
    const lines = text
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line));
    expect(lines.filter(({ userId }) => userId === user.id)).toMatchObject(expected);
  }, 20_000);

  expect((await second.api.account.duplicates.list.query()).items).toMatchObject(
    expected.toReversed(),
  );
  await second.api.account.duplicates.dismiss.mutate();
  expect((await second.api.account.duplicates.list.query()).items).toEqual([]);
});
