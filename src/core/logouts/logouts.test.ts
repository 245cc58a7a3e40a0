import { createPublicKey } from "node:crypto";
import { join } from "node:path";
import { jwtVerify } from "jose";
import { describe, expect, onTestFinished, test } from "vitest";
import { deleteApp, updateApp } from "@/core/apps/registry";
import { restoreBackup } from "@/core/backup/restore-backup";
import { writeBackup } from "@/core/backup/write-backup";
import { deleteGroup, updateGroup } from "@/core/groups/groups";
import { readSigningKeys, toPrivateJwk } from "@/core/oidc/signing-keys";
import { requirePasswordChange, revokeUsersAccess, setUsersActive } from "@/core/users/access";
import { deleteUser } from "@/core/users/edit";
import { setEndDate } from "@/core/users/end-dates";
import { resetPassword } from "@/core/users/passwords";
import { addMs, DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import { runCleanup } from "@/server/cleanup";
import { createEmptyDatabase } from "@/testing/database";
import { addGroup } from "@/testing/groups";
import { logoutTokenOf, openLogoutApp } from "@/testing/logouts";
import { addOidcApp } from "@/testing/oidc-client";
import { createTempDir } from "@/testing/temp-dir";
import { NEW_PASSWORD, startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf, SAFARI_ON_IPHONE } from "@/testing/test-browser";
import { findLogouts } from "./find";
import { listLogouts } from "./history";
import { sendLogouts } from "./send";

const env = { LOG_LEVEL: "error" };
const portero = useTestApp({ env });

async function addApp(options?: Parameters<typeof openLogoutApp>[1]) {
  const app = await openLogoutApp(portero.core, options);
  onTestFinished(() => app.stop().then(() => deleteApp(portero.core, {}, app.id)));
  return app;
}

async function runJobsAfter(ms = 0, { core } = portero) {
  portero.clock.advance(ms);
  await findLogouts(core);
  await sendLogouts(core);
}

/** A signed-in member of a group, who has entered an app for that group. The jobs have seen it. */
async function enterApp(options?: Parameters<typeof addApp>[0]) {
  const browser = await portero.signedIn();
  const group = await addGroup(portero.core, [browser.user]);
  const app = await addApp({ groupIds: [group.id], ...options });
  const sid = await app.enter(browser.user);
  await runJobsAfter();
  return { ...browser, group, app, sid };
}
type Entered = Awaited<ReturnType<typeof enterApp>>;

async function takeOver({ user }: Pick<Entered, "user">) {
  const other = portero.browser();
  await other.api.auth.login.mutate(user);
  await other.api.auth.forceLogin.mutate();
  return other;
}

const reasonsOf = async ({ id }: { id: string }, { core } = portero) =>
  (await listLogouts(core, id, { limit: 200 })).items.map(({ reason }) => reason);
const soon = (ms: number) => addMs(portero.clock.now(), ms);

const WAYS: Array<[way: string, reason: string, end: (entered: Entered) => Promise<unknown>]> = [
  ["a takeover", "replaced", takeOver],
  ["signing out", "logout", ({ api }) => api.auth.logout.mutate()],
  [
    "a new sign-in in that browser",
    "signed_in_again",
    ({ api, user }) => api.auth.login.mutate(user),
  ],
  [
    "an admin",
    "ended_by_admin",
    ({ user }) => revokeUsersAccess(portero.core, {}, { userIds: [user.id] }, { tokensToo: false }),
  ],
  [
    "ending everyone's sessions",
    "ended_by_admin",
    () => revokeUsersAccess(portero.core, {}, { everyone: true }, { tokensToo: false }),
  ],
  ["a reset", "password_reset", ({ user }) => resetPassword(portero.core, {}, user.id)],
  [
    "a required change",
    "password_change_required",
    ({ user }) => requirePasswordChange(portero.core, {}, { userIds: [user.id] }),
  ],
  ["disabling", "user_disabled", ({ user }) => setUsersActive(portero.core, {}, [user.id], false)],
  ["deleting", "user_deleted", ({ user }) => deleteUser(portero.core, {}, user.id)],
  [
    "a past end date",
    "user_expired",
    ({ user }) => setEndDate(portero.core, {}, [user.id], soon(-1)),
  ],
  ["leaving the group", "app_not_allowed", ({ group, user }) => group.remove(user)],
  ["deleting the group", "app_not_allowed", ({ group }) => deleteGroup(portero.core, {}, group.id)],
  [
    "giving the app to another group",
    "app_not_allowed",
    async ({ app }) =>
      updateApp(portero.core, {}, app.id, { groupIds: [(await addGroup(portero.core)).id] }),
  ],
  [
    "a changed client",
    "client_changed",
    async ({ copy }) => {
      await portero.setPolicy({ ipBinding: "enforce" });
      await copy({ userAgent: SAFARI_ON_IPHONE }).api.auth.me.query();
    },
  ],
];

test.each(WAYS)("%s sends one logout", async (_way, reason, end) => {
  const entered = await enterApp();
  const { app, sid } = entered;
  expect(app.calls).toEqual([]);
  await end(entered);
  await runJobsAfter();
  expect(app.sids()).toEqual([sid]);
  await runJobsAfter(DAY_MS);
  expect([app.sids(), await reasonsOf(app)]).toEqual([[sid], [reason]]);
});

const DEADLINES: Array<[string, reason: string, ms: number, (entered: Entered) => unknown]> = [
  ["the app's idle timeout", "idle_timeout", 4 * HOUR_MS, () => {}],
  [
    "an end date",
    "user_expired",
    HOUR_MS,
    ({ user }) => setEndDate(portero.core, {}, [user.id], soon(HOUR_MS)),
  ],
  [
    "a shortened time limit",
    "absolute_timeout",
    HOUR_MS,
    () => portero.setPolicy({ absoluteTimeoutSeconds: 3600 }),
  ],
  [
    "a lengthened idle timeout",
    "idle_timeout",
    5 * HOUR_MS,
    () => portero.setPolicy({ idleTimeoutSeconds: 5 * 3600 }),
  ],
  [
    "a group's time limit",
    "absolute_timeout",
    MINUTE_MS,
    ({ group }) =>
      updateGroup(portero.core, {}, group.id, { policy: { absoluteTimeoutSeconds: 60 } }),
  ],
  [
    "the policy's idle timeout, once the app asks for no more,",
    "idle_timeout",
    30 * MINUTE_MS,
    ({ app }) => updateApp(portero.core, {}, app.id, { oidc: { ...app.oidc, minIdleSeconds: 0 } }),
  ],
];

test.each(DEADLINES)("%s sends it on time with no request made", async (_name, reason, ms, set) => {
  const entered = await enterApp();
  const { app, sid, api } = entered;
  await set(entered);
  await runJobsAfter();
  await runJobsAfter(ms - 1);
  expect(app.calls).toEqual([]);
  await runJobsAfter(1);
  expect([app.sids(), await reasonsOf(app)]).toEqual([[sid], [reason]]);
  expect((await api.auth.status.query()).ended?.reason).toBe(reason);
});

test("the token is what the specification asks for, and is signed anew for each attempt", async () => {
  const { app, sid, api } = await enterApp();
  app.answerWith(500);
  await api.auth.logout.mutate();
  await runJobsAfter();
  app.answerWith(200);
  await runJobsAfter(10 * MINUTE_MS);

  const { core, clock } = portero;
  const key = toPrivateJwk(core, (await readSigningKeys(core)).current);
  const { payload } = await jwtVerify(
    logoutTokenOf(app.calls[1]),
    createPublicKey({ key, format: "jwk" }),
    {
      typ: "logout+jwt",
      currentDate: clock.now(),
    },
  );
  const iat = Math.floor(clock.now().getTime() / SECOND_MS);
  expect(payload).toEqual({
    iss: core.config.appUrl,
    aud: app.id,
    iat,
    exp: iat + 120,
    jti: expect.any(String),
    sid,
    events: { "http://schemas.openid.net/event/backchannel-logout": {} },
  });
  expect(payload.jti).not.toBe(app.claims()[0].jti);
  expect(app.calls[1].headers["content-type"]).toBe("application/x-www-form-urlencoded");
});

test("each sign-in that an app knows gets its logout, and other sessions get none", async () => {
  await portero.setPolicy({ maxBrowserSessions: 2 });
  const { app, sid, user, api } = await enterApp();
  const [wiki, unused] = [await addApp(), await addApp()];
  const [again, inWiki] = [await app.enter(user), await wiki.enter(user)];
  await unused.enter(user, { redeemed: false });
  await portero.signIn(user);
  await app.enter(user);
  await api.auth.logout.mutate();
  await runJobsAfter();
  expect([app.sids().sort(), wiki.sids(), unused.sids()]).toEqual([
    [sid, again].sort(),
    [inWiki],
    [],
  ]);
});

test("leaving a group ends that app alone, and moving between its groups or a new password ends none", async () => {
  const { app, sid, user, group, api } = await enterApp();
  const open = await addApp();
  await open.enter(user);
  const next = await addGroup(portero.core, [user]);
  await updateApp(portero.core, {}, app.id, { groupIds: [group.id, next.id] });
  await group.remove(user);
  await api.account.changePassword.mutate({
    currentPassword: user.password,
    newPassword: NEW_PASSWORD,
  });
  await runJobsAfter();
  expect(app.calls).toEqual([]);
  await next.remove(user);
  await runJobsAfter();
  expect([app.sids(), open.sids()]).toEqual([[sid], []]);
  expect(await api.auth.me.query()).not.toBeNull();
});

test("a stock client's sign-in gets the app's idle setting, and a logout with its ID token's sid", async () => {
  const receiver = await addApp();
  const moodle = await addOidcApp(portero, { backchannelLogoutUri: receiver.url });
  const browser = await portero.signedIn();
  const idleEnd = async () => (await browser.api.auth.status.query()).session?.idleExpiresAt;
  await moodle.fetchCode(browser);
  expect(await idleEnd()).toBe(soon(30 * MINUTE_MS).toISOString());
  const tokens = await moodle.signIn(browser);
  expect(await idleEnd()).toBe(soon(4 * HOUR_MS).toISOString());
  await runJobsAfter(4 * HOUR_MS);
  expect(receiver.claims()).toMatchObject([{ aud: moodle.id, sid: tokens.claims()?.sid }]);
});

test("a late logout names the user only while they have no other sign-in to the app", async () => {
  const entered = await enterApp({ logoutIncludesSub: true });
  const { app, user, sid } = entered;
  app.answerWith(503);
  const other = await takeOver(entered);
  await runJobsAfter();
  const newer = await app.enter(user);
  app.answerWith(200);
  await runJobsAfter(MINUTE_MS);
  await other.api.auth.logout.mutate();
  await runJobsAfter();
  expect(app.claims().map(({ sid, sub }) => [sid, sub])).toEqual([
    [sid, user.id],
    [sid, undefined],
    [newer, user.id],
  ]);
});

test("two nodes send each of many logouts once, and a silent app delays none of them", async () => {
  const other = await startTestApp({ beside: portero, env });
  onTestFinished(other.close);
  const [app, silent] = [await addApp(), await addApp()];
  silent.hang();
  const sids: string[] = [];
  for (let count = 0; count < 10; count++) {
    const { user } = await portero.signedIn();
    await silent.enter(user);
    sids.push(await app.enter(user), await app.enter(user));
  }
  await revokeUsersAccess(portero.core, {}, { everyone: true }, { tokensToo: false });
  const jobs = Promise.all([runJobsAfter(), runJobsAfter(0, other)]);
  await expect
    .poll(() => [app.calls.length, silent.calls.length], { timeout: 9000 })
    .toEqual([20, 10]);
  await silent.stop();
  await jobs;
  expect(app.sids().sort()).toEqual(sids.sort());
});

test("a retry goes to the URL that the app has now", async () => {
  const { app, sid, api } = await enterApp();
  const moved = await addApp();
  await app.stop();
  await api.auth.logout.mutate();
  await runJobsAfter();
  await updateApp(portero.core, {}, app.id, { oidc: moved.oidc });
  await runJobsAfter(SECOND_MS);
  expect(moved.claims()).toMatchObject([{ sid, aud: app.id }]);
});

test("the clean-up keeps a session until its logouts are queued, and forgets a deleted app's", async () => {
  const { app, sid, api } = await enterApp();
  await api.auth.logout.mutate();
  portero.clock.advance(31 * DAY_MS);
  await runCleanup(portero.core);
  await runJobsAfter();
  expect(app.sids()).toEqual([sid]);

  const gone = await openLogoutApp(portero.core);
  onTestFinished(gone.stop);
  const browser = await portero.signedIn();
  await gone.enter(browser.user);
  await browser.api.auth.logout.mutate();
  await runJobsAfter();
  await deleteApp(portero.core, {}, gone.id);
  expect(await runCleanup(portero.core)).toMatchObject({ deletedAppsLogouts: 1 });
  expect(await reasonsOf(app)).toEqual(["logout"]);
});

test("a restore sends the logouts that were waiting, and those of the sessions that it ends", async () => {
  const { app, sid } = await enterApp({ groupIds: [] });
  const earlier = await portero.signedIn();
  const waiting = await app.enter(earlier.user);
  await earlier.api.auth.logout.mutate();
  await findLogouts(portero.core);

  const file = join(createTempDir(), "backup.gz");
  await writeBackup(portero.databaseUrl, file, portero.clock.now());
  const target = await createEmptyDatabase();
  onTestFinished(target.drop);
  await restoreBackup(target.url, file, portero.clock.now());
  const restored = await startTestApp({
    beside: { databaseUrl: target.url, clock: portero.clock },
    env,
  });
  onTestFinished(restored.close);
  await runJobsAfter(0, restored);
  expect(app.sids().sort()).toEqual([sid, waiting].sort());
  expect(await reasonsOf(app, restored)).toEqual(["restored", "logout"]);
});

describe("an app's idle setting", () => {
  test("keeps the session through every kind of check, until the time limit", async () => {
    const { app, api, user } = await enterApp({ minIdleSeconds: 10 * 3600 });
    const { session } = await api.auth.status.query();
    expect(session?.idleExpiresAt).toBe(soon(10 * HOUR_MS).toISOString());
    await runJobsAfter(10 * HOUR_MS - 1);
    await runCleanup(portero.core);
    await portero.setPolicy({ idleTimeoutSeconds: 60 });
    await addGroup(portero.core, [user]);
    expect(await api.auth.me.query()).not.toBeNull();
    await runJobsAfter(2 * HOUR_MS);
    expect(app.calls).toEqual([]);
    await runJobsAfter(1);
    expect(await reasonsOf(app)).toEqual(["absolute_timeout"]);
  });

  test("keeps the session from counting as abandoned, even at 0", async () => {
    await portero.setPolicy({ onSessionConflict: "reject" });
    const { user } = await enterApp({ minIdleSeconds: 0 });
    portero.clock.advance(30 * MINUTE_MS - 1);
    const signIn = () => portero.browser().api.auth.login.mutate(user);
    expect(await reasonOf(signIn())).toBe("session_limit_reached");
    portero.clock.advance(1);
    expect(await signIn()).toEqual({ status: "signed_in" });
  });

  test("goes with the app, and a longer one revives no session", async () => {
    const left = await enterApp();
    await left.group.remove(left.user);
    const late = await enterApp({ minIdleSeconds: 0 });
    portero.clock.advance(30 * MINUTE_MS);
    await updateApp(portero.core, {}, late.app.id, {
      oidc: { ...late.app.oidc, minIdleSeconds: 7200 },
    });
    await runJobsAfter();
    expect(await reasonsOf(late.app)).toEqual(["idle_timeout"]);
    expect([await left.api.auth.me.query(), await late.api.auth.me.query()]).toEqual([null, null]);
  });
});
