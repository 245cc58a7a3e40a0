import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { MINUTE_MS } from "@/platform/clock";
import { tokenIn } from "@/testing/inbox";
import { useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp({ mail: true });

async function requestChange({ api }) {
  const email = `${randomUUID()}@example.org`;
  await api.account.changeEmail.mutate({ email });
  const token = tokenIn((await app.mailTo(email))[0]);
  return { email, confirm: () => app.browser().api.auth.confirmEmail.mutate({ token }) };
}

async function signInLater({ user }) {
  app.clock.advance(6 * MINUTE_MS);
  await app.signIn(user);
}

test.each([
  [
    "a takeover",
    {},
    async ({ user }) => {
      const { api } = app.browser();
      await api.auth.login.mutate(user);
      await api.auth.forceLogin.mutate();
    },
  ],
  ["a replacement", { onSessionConflict: "replace" }, signInLater],
  ["being abandoned", { onSessionConflict: "reject" }, signInLater],
  [
    "a changed network",
    { ipBinding: "enforce" },
    ({ copy }) => copy({ ip: "203.0.113.9" }).api.auth.me.query(),
  ],
  ["a timeout that nothing has noticed", {}, () => app.clock.advance(31 * MINUTE_MS)],
])("a session's email-change link ends with %s", async (_name, policy, end) => {
  await app.setPolicy(policy);
  const browser = await app.signedIn();
  const { confirm } = await requestChange(browser);
  await end(browser);
  expect(await reasonOf(confirm())).toBe("link_invalid");
});

test("the link outlives a sign-out, and the timeout of another session", async () => {
  await app.setPolicy({ maxBrowserSessions: 2 });
  const older = await app.signedIn();
  app.clock.advance(20 * MINUTE_MS);
  const newer = await app.signIn(older.user);
  const { email, confirm } = await requestChange(newer);
  await newer.api.auth.logout.mutate();
  app.clock.advance(11 * MINUTE_MS);
  expect(await older.api.auth.me.query()).toBeNull();
  expect(await confirm()).toMatchObject({ email });
});
