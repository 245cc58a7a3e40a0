import { expect, onTestFinished, test } from "vitest";
import { NEW_PASSWORD, startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf, type TestBrowser } from "@/testing/test-browser";

const app = useTestApp();

const endOf = async ({ api }: Pick<TestBrowser, "api">) =>
  (await api.auth.status.query()).ended?.reason;
const signInAdmin = async () => (await app.signedIn({ role: "admin" })).api.admin;

test("disabling ends access at once, and enabling brings no session back", async () => {
  const admin = await signInAdmin();
  const owner = await app.signedIn();
  const { user } = owner;
  await admin.users.setActive.mutate({ userId: user.id, active: false });
  expect(await endOf(owner)).toBe("user_disabled");
  expect(await reasonOf(owner.api.auth.login.mutate(user))).toBe("account_disabled");
  expect(await reasonOf(owner.api.auth.login.mutate({ ...user, password: "wrong" }))).toBe(
    "invalid_credentials",
  );

  await admin.users.setActive.mutate({ userId: user.id, active: true });
  expect(await owner.api.auth.me.query()).toBeNull();
  await app.signIn(user);
});

test("deleting ends access at once, and the user's events outlive them", async () => {
  const admin = await signInAdmin();
  const owner = await app.signedIn();
  await admin.users.delete.mutate({ userId: owner.user.id });
  expect(await endOf(owner)).toBe("user_deleted");
  expect(await reasonOf(admin.users.get.query({ userId: owner.user.id }))).toBe("not_found");
  const { items } = await admin.audit.list.query({ email: owner.user.email });
  expect(items.map(({ kind }) => kind)).toEqual([
    "user.deleted",
    "sign_in.succeeded",
    "user.created",
  ]);
});

test("a role change holds from the next request", async () => {
  const admin = await signInAdmin();
  const { user, api } = await app.signedIn();
  await admin.users.update.mutate({ userId: user.id, role: "admin" });
  expect((await api.admin.policy.get.query()).maxBrowserSessions).toBe(1);
  await admin.users.update.mutate({ userId: user.id, role: "user" });
  expect(await reasonOf(api.admin.policy.get.query())).toBe("admin_required");
});

test("the last active admin cannot be removed, even by two admins at the same moment", async () => {
  const own = await startTestApp();
  onTestFinished(own.close);
  const removals = [
    ({ api }, userId) => api.admin.users.setActive.mutate({ userId, active: false }),
    ({ api }, userId) => api.admin.users.update.mutate({ userId, role: "user" }),
    ({ api }, userId) => api.admin.users.delete.mutate({ userId }),
  ];
  let survivor = await own.signedIn({ role: "admin" });
  await survivor.api.admin.users.create.mutate({
    email: "away@example.org",
    name: "Away",
    role: "admin",
    onboarding: "invite",
  });
  for (const remove of removals) {
    const pair = [survivor, await own.signedIn({ role: "admin" })];
    const results = await Promise.allSettled(pair.map((admin) => remove(admin, admin.user.id)));
    expect(results.filter(({ status }) => status === "rejected")).toMatchObject([
      { reason: { data: { reason: "last_admin" } } },
    ]);
    survivor = pair[results.findIndex(({ status }) => status === "rejected")];
  }
  expect(await survivor.api.auth.me.query()).toMatchObject({ role: "admin", active: true });
});

test("an admin ends the sessions of one user, of a selection or of everyone", async () => {
  const admin = await signInAdmin();
  const [one, two, three] = [await app.signedIn(), await app.signedIn(), await app.signedIn()];
  const device = app.browser({ token: await app.issueToken(three.user) });
  const [{ id: sessionId }] = (await admin.users.listSessions.query({ userId: one.user.id })).items;
  await admin.users.endSession.mutate({ userId: one.user.id, sessionId });
  await admin.users.endAllSessions.mutate({ of: { userIds: [two.user.id] } });
  expect(await Promise.all([one, two, three].map(endOf))).toEqual([
    "ended_by_admin",
    "ended_by_admin",
    undefined,
  ]);

  await admin.users.endAllSessions.mutate({ of: { everyone: true } });
  expect(await endOf(three)).toBe("ended_by_admin");
  expect(await device.api.auth.me.query()).not.toBeNull();
});

test.each(["a selection", "everyone"])("a password change can be required of %s", async (who) => {
  const admin = await signInAdmin();
  const [owner, bystander] = [await app.signedIn(), await app.signedIn()];
  const { user, api } = owner;
  const device = app.browser({ token: await app.issueToken(user) });
  await admin.users.requirePasswordChange.mutate({
    of: who === "everyone" ? { everyone: true } : { userIds: [user.id] },
  });

  expect(await endOf(owner)).toBe("password_change_required");
  expect(await endOf(bystander)).toBe(who === "everyone" ? "password_change_required" : undefined);
  expect(await reasonOf(device.api.auth.me.query())).toBe("token_revoked");
  expect((await api.auth.login.mutate(user)).status).toBe("password_change_required");
  expect(await reasonOf(api.auth.setPassword.mutate({ newPassword: user.password }))).toBe(
    "password_reused",
  );
  expect((await api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD })).status).toBe(
    "signed_in",
  );
});

test("users see and end their own sessions, and nobody else's", async () => {
  await app.setPolicy({ maxBrowserSessions: null });
  const { user, api } = await app.signedIn();
  const [second, third] = [await app.signIn(user), await app.signIn(user)];
  const { items } = await api.account.sessions.list.query();
  expect(items.map(({ current }) => current)).toEqual([false, false, true]);

  const sessionId = items[0].id;
  expect(
    await reasonOf((await app.signedIn()).api.account.sessions.end.mutate({ sessionId })),
  ).toBe("not_found");
  await api.account.sessions.end.mutate({ sessionId });
  expect([await endOf(second), await endOf(third)]).toEqual([undefined, "ended_by_user"]);
  expect(await api.account.sessions.endOthers.mutate()).toEqual({ ended: 1 });
  expect([await endOf({ api }), await endOf(second)]).toEqual([undefined, "ended_by_user"]);
});

test("an email belongs to one user, and a name cannot hold a line break", async () => {
  const admin = await signInAdmin();
  const [first, second] = [await app.addUser(), await app.addUser()];
  expect(
    await reasonOf(admin.users.create.mutate({ email: first.email.toUpperCase(), name: "Twin" })),
  ).toBe("email_taken");
  expect(await reasonOf(admin.users.update.mutate({ userId: second.id, email: first.email }))).toBe(
    "email_taken",
  );
  expect(
    await reasonOf(admin.users.update.mutate({ userId: second.id, name: "a\r\nBcc: b" })),
  ).toBe("invalid_input");
});

test("a user cannot change their own role or email through their profile", async () => {
  const { user, api, post } = await app.signedIn();
  await post("/api/trpc/account.update", {
    name: "Renamed",
    role: "admin",
    email: "x@example.org",
  });
  expect(await api.auth.me.query()).toMatchObject({
    name: "Renamed",
    role: "user",
    email: user.email,
  });
});
