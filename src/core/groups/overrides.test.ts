import { expect, test } from "vitest";
import { checkBrowserSession } from "@/core/browser-sessions/check";
import { describeBrowserSessions } from "@/core/browser-sessions/manage";
import { pollWatchedBrowserSessions, watchBrowserSession } from "@/core/browser-sessions/watch";
import { checkToken } from "@/core/device-tokens/check";
import { pollWatchedTokens, watchToken } from "@/core/device-tokens/watch";
import { listOnline } from "@/core/overview/overview";
import { updateUser } from "@/core/users/edit";
import { MINUTE_MS } from "@/platform/clock";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { runCleanup } from "@/server/cleanup";
import { addGroup } from "@/testing/groups";
import { useTestApp } from "@/testing/test-app";
import { deleteGroup, updateGroup } from "./groups";
import { describePolicyInForce } from "./policy-in-force";

const app = useTestApp();

const join = (user, policy) => addGroup(app.core, [user], { policy });
const isSignedIn = async ({ api }) => (await api.auth.me.query()) !== null;
const signInStatus = (user) =>
  app
    .browser()
    .api.auth.login.mutate(user)
    .then(
      ({ status }) => status,
      (error) => error.data.reason,
    );

test("of the groups that set a key the strictest wins, and each value names its source", async () => {
  const user = await app.addUser();
  const strict = {
    maxBrowserSessions: 4,
    onSessionConflict: "ask",
    idleTimeoutSeconds: 7200,
    ipBinding: "flag",
    onCopiedSession: "end",
    requireSecondFactor: "admins",
    maxDeviceTokens: 0,
  };
  await join(user, {
    maxBrowserSessions: null,
    onSessionConflict: "replace",
    idleTimeoutSeconds: 9000,
    ipBinding: "off",
    onCopiedSession: "flag",
    requireSecondFactor: "nobody",
    maxDeviceTokens: 9,
  });
  const { id } = await join(user, strict);
  await join(user, {});

  const values = await describePolicyInForce(app.core, user.id);
  const [fromGroup, rest] = [true, false].map((wanted) =>
    values.filter(({ source }) => (source === "group") === wanted),
  );
  expect(Object.fromEntries(fromGroup.map(({ key, value }) => [key, value]))).toEqual(strict);
  expect(new Set(fromGroup.flatMap(({ groups }) => groups.map((group) => group.id)))).toEqual(
    new Set([id]),
  );
  expect(rest).toEqual([
    { key: "absoluteTimeoutSeconds", value: 43_200, source: "policy", groups: [] },
  ]);
});

test("a group sets the session limit and the conflict mode, and the user's own limit wins", async () => {
  const user = await app.addUser();
  await join(user, { maxBrowserSessions: 2, onSessionConflict: "reject" });
  const statuses = [await signInStatus(user), await signInStatus(user), await signInStatus(user)];
  expect(statuses).toEqual(["signed_in", "signed_in", "session_limit_reached"]);

  await updateUser(app.core, {}, user.id, { maxBrowserSessions: 0 });
  expect(await signInStatus(user)).toBe("signed_in");
  const [limit] = await describePolicyInForce(app.core, user.id);
  expect(limit).toMatchObject({ key: "maxBrowserSessions", value: null, source: "user" });
});

test("a group's IP binding reaches a session that is already open", async () => {
  const home = await app.signedIn();
  await join(home.user, { ipBinding: "enforce" });
  expect(await isSignedIn(home)).toBe(true);
  expect(await isSignedIn(home.copy({ headers: { "x-forwarded-for": "203.0.113.9" } }))).toBe(
    false,
  );
});

test("a group can require a second factor, of browsers and devices, and keep it in place", async () => {
  const [bare, enrolled] = [await app.addUser(), await app.signedIn()];
  await app.enrolTotp(enrolled);
  await addGroup(app.core, [bare, enrolled.user], { policy: { requireSecondFactor: "everyone" } });
  expect(await signInStatus(bare)).toBe("second_factor_setup_required");
  await expect(app.issueToken(bare)).rejects.toThrow("second_factor_setup_required");
  await expect(enrolled.api.account.totp.remove.mutate()).rejects.toMatchObject({
    data: { reason: "second_factor_mandatory" },
  });
});

test("a group limits device tokens, and with 0 stops those in use and their streams", async () => {
  const user = await app.addUser();
  const group = await join(user, { maxDeviceTokens: 1 });
  const use = { endpoint: "/", method: "GET", ip: "127.0.0.1", permitted: true };
  const check = (token) => checkToken(app.core, { ...use, token });
  const [first, second] = [await app.issueToken(user, "a"), await app.issueToken(user, "b")];
  expect((await check(first)).outcome).toBe("token_revoked");

  const ended = watchToken(app.core, (await check(second)).token, new AbortController().signal);
  await updateGroup(app.core, {}, group.id, { policy: { maxDeviceTokens: 0 } });
  await pollWatchedTokens(app.core);
  expect(await ended).toEqual({ outcome: "tokens_disabled" });
  expect((await check(second)).outcome).toBe("tokens_disabled");
  await expect(app.issueToken(user)).rejects.toThrow("tokens_disabled");
});

test.each([
  ["idleTimeoutSeconds", "idle_timeout"],
  ["absoluteTimeoutSeconds", "absolute_timeout"],
])("a group's %s holds wherever sessions are judged", async (key, reason) => {
  await app.setPolicy({ [key]: 30 });
  const [short, usual, long] = [await app.signedIn(), await app.signedIn(), await app.signedIn()];
  await join(short.user, { [key]: 10 });
  await join(long.user, { [key]: 50 });
  async function online() {
    const { items } = await listOnline(app.core, { limit: 200 });
    return [short, usual, long].map(({ user }) => items.some(({ userId }) => userId === user.id));
  }
  const sessionOf = async ({ user }) =>
    (await app.core.db.select().from(browserSessions)).find(({ userId }) => userId === user.id);

  const credential = { secretHash: (await sessionOf(short)).secretHash, version: 1 };
  const { live } = await checkBrowserSession(app.core, credential, "background");
  const ended = watchBrowserSession(app.core, live, credential, new AbortController().signal);
  app.clock.advance(9999);
  expect(await online()).toEqual([true, true, true]);
  app.clock.advance(1);
  expect(await online()).toEqual([false, true, true]);
  await pollWatchedBrowserSessions(app.core);
  expect(await ended).toMatchObject({ reason });

  app.clock.advance(20_000);
  expect(await online()).toEqual([false, false, true]);
  await runCleanup(app.core);
  await app.setPolicy({ minPasswordLength: 13 });
  expect(await describeBrowserSessions(app.core, long.user.id, 0)).toHaveLength(1);
  app.clock.advance(20_000);
  await runCleanup(app.core);
  expect(await sessionOf(long)).toMatchObject({ endReason: reason });
});

test.each([
  ["leaving the group", (group, user) => group.remove(user)],
  ["removing the override", ({ id }) => updateGroup(app.core, {}, id, { policy: {} })],
  ["deleting the group", ({ id }) => deleteGroup(app.core, {}, id)],
])("%s does not bring back a session that has timed out", async (_how, loosen) => {
  const home = await app.signedIn();
  const group = await join(home.user, { idleTimeoutSeconds: 60 });
  app.clock.advance(MINUTE_MS);
  await loosen(group, home.user);
  expect(await isSignedIn(home)).toBe(false);
});

test("joining a group with a longer timeout keeps a live session, and revives none", async () => {
  const late = await app.signedIn();
  app.clock.advance(MINUTE_MS);
  const inTime = await app.signedIn();
  app.clock.advance(29 * MINUTE_MS);
  await addGroup(app.core, [late.user, inTime.user], { policy: { idleTimeoutSeconds: 7200 } });
  app.clock.advance(60 * MINUTE_MS);
  expect([await isSignedIn(late), await isSignedIn(inTime)]).toEqual([false, true]);
});
