import { expect, test } from "vitest";
import { setUsersActive } from "@/core/users/access";
import { deleteUser } from "@/core/users/edit";
import { resetPassword } from "@/core/users/passwords";
import { DAY_MS } from "@/platform/clock";
import { sha256 } from "@/platform/crypto";
import { deviceTokens } from "@/platform/db/schema/device-tokens";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";
import { listTokens } from "./list";

const app = useTestApp();

const statusOf = async (token: string) =>
  (await app.browser({ token }).fetch("/auth/verify")).status;
const reasonsOf = async ({ id }: { id: string }) =>
  (await listTokens(app.core, { userId: id, limit: 50 })).items
    .map(({ revokeReason }) => revokeReason)
    .toReversed();

test("a token is 48 random bytes behind a prefix, and is stored as a hash", async () => {
  const user = await app.addUser();
  const device = {
    device_id: "a1",
    device_name: "Zoë's <phone>",
    device_os: "Android",
    app_version: null,
  };
  const answer = await app
    .browser({ headers: { origin: "" } })
    .post("/token/create", { ...user, ...device });
  const { data } = await answer.json();
  expect(data).toEqual({
    token: expect.stringMatching(/^portero_[\w-]{64}$/),
    expires_at: new Date(app.clock.now().getTime() + 30 * DAY_MS).toISOString(),
  });
  expect(answer.headers.getSetCookie()).toEqual([]);
  const stored = JSON.stringify(await app.core.db.select().from(deviceTokens));
  expect([stored.includes(sha256(data.token)), stored.includes(data.token)]).toEqual([true, false]);

  const { api } = await app.signIn(user);
  expect((await api.account.tokens.list.query()).items).toMatchObject([
    { deviceName: "Zoë's <phone>" },
  ]);
});

test("a temporary password is refused with its reason", async () => {
  const user = await app.addUser();
  const { temporaryPassword: password = "" } = await resetPassword(app.core, {}, user.id);
  await expect(app.issueToken({ ...user, password })).rejects.toThrow("password_change_required");
});

test("a token cannot make another token", async () => {
  const user = await app.addUser();
  const device = app.browser({ token: await app.issueToken(user) });
  expect(
    (await device.post("/token/create", { email: user.email, device_id: "second" })).status,
  ).toBe(400);
});

test("simultaneous requests leave one live token per device, and the limit per user", async () => {
  const user = await app.addUser();
  const liveAmong = async (devices: string[]) => {
    const tokens = await Promise.all(devices.map((device) => app.issueToken(user, device)));
    return (await Promise.all(tokens.map(statusOf))).filter((status) => status === 200).length;
  };
  expect(await liveAmong(Array(6).fill("phone"))).toBe(1);
  expect(await reasonsOf(user)).toEqual([...Array(5).fill("replaced"), null]);
  expect(await liveAmong([..."abcdef"])).toBe(3);
});

test("over the limit, the least recently used token goes", async () => {
  const user = await app.addUser();
  const [oldest] = [
    await app.issueToken(user, "a"),
    await app.issueToken(user, "b"),
    await app.issueToken(user, "c"),
  ];
  app.clock.advance(1000);
  await statusOf(oldest);
  await app.issueToken(user, "d");
  expect(await reasonsOf(user)).toEqual([null, "limit_reached", null, null]);
});

test("tokens and browser sessions do not displace each other", async () => {
  await app.setPolicy({ onSessionConflict: "replace" });
  const { user, api } = await app.signedIn();
  const token = await app.issueToken(user);
  expect(await api.auth.me.query()).not.toBeNull();
  await app.signIn(user);
  expect(await statusOf(token)).toBe(200);
});

test("a limit of 0 turns tokens off, those in use too", async () => {
  const user = await app.addUser();
  const token = await app.issueToken(user);
  await app.setPolicy({ maxDeviceTokens: 0 });
  await expect(app.issueToken(user)).rejects.toThrow("tokens_disabled");
  expect(await statusOf(token)).toBe(403);
});

test("a disabled user's token gets 403, and 401 for good once they are enabled", async () => {
  const user = await app.addUser();
  const token = await app.issueToken(user);
  await setUsersActive(app.core, {}, [user.id], false);
  expect(await statusOf(token)).toBe(403);
  await setUsersActive(app.core, {}, [user.id], true);
  expect([await statusOf(token), await reasonsOf(user)]).toEqual([401, ["user_disabled"]]);
});

test.each([
  ["logout", (_owner, token) => app.browser({ token }).post("/token/revoke")],
  ["expired", async () => app.clock.advance(30 * DAY_MS)],
  ["password_reset", ({ user }) => resetPassword(app.core, {}, user.id)],
  ["user_deleted", ({ user }) => deleteUser(app.core, {}, user.id)],
  [
    "password_changed",
    ({ user, api }) =>
      api.account.changePassword.mutate({
        currentPassword: user.password,
        newPassword: NEW_PASSWORD,
      }),
  ],
  [
    "ended_by_user",
    async ({ api }) => {
      const [{ id: tokenId }] = (await api.account.tokens.list.query()).items;
      const stranger = await app.signedIn();
      expect(await reasonOf(stranger.api.account.tokens.revoke.mutate({ tokenId }))).toBe(
        "not_found",
      );
      await api.account.tokens.revoke.mutate({ tokenId });
    },
  ],
])("a token that ends by %s gets 401 and keeps that reason", async (reason, end) => {
  const owner = await app.signedIn();
  const token = await app.issueToken(owner.user);
  await end(owner, token);
  expect([await statusOf(token), await reasonsOf(owner.user)]).toEqual([401, [reason]]);
});
