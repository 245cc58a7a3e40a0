import { expect, onTestFinished, test, vi } from "vitest";
import { MAX_STREAMS_PER_USER } from "@/contract/limits";
import { clearFactors, revokeUsersAccess, setUsersActive } from "@/core/users/access";
import { deleteUser } from "@/core/users/edit";
import { resetPassword } from "@/core/users/passwords";
import { MINUTE_MS } from "@/platform/clock";
import { startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf, type TestBrowser } from "@/testing/test-browser";
import { pollWatchedBrowserSessions } from "./watch";

const app = useTestApp();

/** The watch has begun by the time that the headers arrive. */
async function watch(browser: Pick<TestBrowser, "fetch">) {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  return browser.fetch("/api/trpc/auth.watch", { signal: stop.signal });
}

const reasonIn = async (stream: Response) => /"reason":"(\w+)"/.exec(await stream.text())?.[1];

test.each([
  [
    "replaced",
    async ({ user }) =>
      app.setPolicy({ onSessionConflict: "replace" }).then(() => app.signIn(user)),
  ],
  ["logout", ({ api }) => api.auth.logout.mutate()],
  ["password_reset", ({ user }) => resetPassword(app.core, {}, user.id)],
  ["user_disabled", ({ user }) => setUsersActive(app.core, {}, [user.id], false)],
  ["user_deleted", ({ user }) => deleteUser(app.core, {}, user.id)],
  ["factors_cleared", ({ user }) => clearFactors(app.core, {}, user.id)],
  [
    "ended_by_admin",
    () => revokeUsersAccess(app.core, {}, { everyone: true }, { tokensToo: false }),
  ],
  ["idle_timeout", async () => app.clock.advance(30 * MINUTE_MS)],
  [
    "absolute_timeout",
    () => app.setPolicy({ absoluteTimeoutSeconds: 5 }).then(() => app.clock.advance(5000)),
  ],
  ["unknown", ({ user, api }) => api.auth.reauthenticate.mutate(user)],
])("the stream tells %s at the next poll", async (reason, end) => {
  const browser = await app.signedIn();
  const stream = await watch(browser);
  await end(browser);
  await pollWatchedBrowserSessions(app.core);
  expect(await reasonIn(stream)).toBe(reason);
});

test("a stream that connects after the end is told at once", async () => {
  const browser = await app.signedIn();
  await resetPassword(app.core, {}, browser.user.id);
  expect(await reasonIn(await watch(browser))).toBe("password_reset");
});

test("an open stream keeps a session from being abandoned, but is not activity", async () => {
  await app.setPolicy({ onSessionConflict: "reject" });
  const browser = await app.signedIn();
  const stream = await watch(browser);
  app.clock.advance(29 * MINUTE_MS);
  await pollWatchedBrowserSessions(app.core);
  expect(await reasonOf(app.browser().api.auth.login.mutate(browser.user))).toBe(
    "session_limit_reached",
  );
  app.clock.advance(MINUTE_MS);
  await pollWatchedBrowserSessions(app.core);
  expect(await reasonIn(stream)).toBe("idle_timeout");
});

test("the five minutes until a session is abandoned start when its last tab closes", async () => {
  await app.setPolicy({ onSessionConflict: "reject" });
  const browser = await app.signedIn();
  const stream = await watch(browser);
  app.clock.advance(MINUTE_MS / 2);
  await stream.body?.cancel();
  await vi.waitFor(async () => {
    const { details } = await refusalOf(app.browser().api.auth.login.mutate(browser.user));
    expect(details.retryAfterSeconds).toBe(300);
  }, 20_000);
});

test("a user's streams are bounded", async () => {
  const browser = await app.signedIn();
  const streams = await Promise.all(
    Array.from({ length: MAX_STREAMS_PER_USER }, () => watch(browser)),
  );
  expect(streams.every(({ ok }) => ok)).toBe(true);
  const refused = await watch(browser);
  expect([refused.status, await reasonIn(refused)]).toEqual([429, "too_many_streams"]);
});

test("a node that shuts down closes its streams and signs nobody out", async () => {
  const other = await startTestApp({ beside: app });
  const browser = await app.signedIn();
  const stream = await watch(other.browser({ cookies: browser.cookies }));
  await other.close();
  expect(await reasonIn(stream)).toBe("server_busy");
  expect(await browser.api.auth.me.query()).not.toBeNull();
});
