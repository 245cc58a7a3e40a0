import { randomUUID } from "node:crypto";
import { expect, test } from "vitest";
import { setManagers } from "@/core/groups/managers";
import { countWaitingHashes } from "@/core/passwords/hashing";
import { setUsersActive } from "@/core/users/access";
import { updateUser } from "@/core/users/edit";
import { getUser, writeUser } from "@/core/users/records";
import { sha256 } from "@/platform/crypto";
import { identities } from "@/platform/db/schema/factors";
import { addGroup } from "@/testing/groups";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";
import { resetMemberPassword } from "./actions";
import { createSlips } from "./slips";

const app = useTestApp({ mail: true });

const outcomeOf = (call: Promise<unknown>) =>
  call.then(
    () => "done",
    (error) => error.data?.reason ?? error.reason,
  );
const logIn = (user: { email: string }, password: string, browser = app.browser()) =>
  browser.api.auth.login.mutate({ email: user.email, password });

async function addClass(members: Array<{ id: string }>) {
  const teacher = await app.signedIn({ name: "Tess Moor" });
  const group = await addGroup(app.core, members);
  await setManagers(app.core, {}, group.id, [teacher.user.id]);
  const [session] = (await teacher.api.account.sessions.list.query()).items;
  const manager = {
    user: await getUser(app.core, { id: teacher.user.id }),
    client: { ip: "127.0.0.1", userAgent: "" },
    sessionId: session.id,
  };
  return { teacher, group, groupId: group.id, manage: teacher.api.manage, manager };
}

async function addProviderUser() {
  const user = await app.addUser();
  await writeUser(app.core, user.id, { passwordHash: null });
  await app.core.db.insert(identities).values({
    id: sha256(user.id),
    userId: user.id,
    issuer: "https://id.example.org",
    subject: user.id,
    createdAt: app.clock.now(),
  });
  return user;
}

test("a manager lists their own groups' members by name, and sees who is online", async () => {
  const online = await app.signedIn({ name: "Bo" });
  const others = [await app.addUser({ name: "Al Day" }), await app.addUser({ name: "Al Day" })];
  await addClass([await app.addUser({ name: "Al Stranger" })]);
  const { teacher, manage, groupId } = await addClass([online.user, ...others]);
  expect((await manage.groups.list.query()).items.map(({ id }) => id)).toEqual([groupId]);
  expect((await teacher.api.auth.status.query()).isManager).toBe(true);
  expect((await online.api.auth.status.query()).isManager).toBe(false);

  const first = await manage.users.list.query({ groupId, limit: 1 });
  const rest = await manage.users.list.query({ groupId, cursor: first.nextCursor });
  expect(first).toMatchObject({ memberCount: 3, onlineCount: 1 });
  expect([...first.items, ...rest.items].map(({ id }) => id)).toEqual([
    ...others.map(({ id }) => id).sort(),
    online.user.id,
  ]);
  expect((await manage.users.list.query({ groupId, search: "al s" })).items).toEqual([]);
  expect((await manage.users.list.query({ groupId, onlineOnly: true })).items).toMatchObject([
    { name: "Bo", online: true },
  ]);
});

test("a reset signs the member out, is audited and mailed, and leaves the second factor", async () => {
  const pupil = await app.signedIn();
  const { nextCode } = await app.enrolTotp(pupil);
  const { teacher, manage } = await addClass([pupil.user]);
  const input = { userId: pupil.user.id, clearFactors: true };
  const { temporaryPassword } = await manage.users.resetPassword.mutate(input);

  expect(await pupil.api.auth.me.query()).toBeNull();
  expect((await app.eventsOf(pupil.user)).at(-1)).toMatchObject({
    kind: "password.reset",
    actorId: teacher.user.id,
  });
  expect((await app.mailTo(pupil.user.email)).at(-1)?.text).toContain("Tess Moor, who manages");

  const browser = app.browser();
  const { auth } = browser.api;
  expect((await logIn(pupil.user, temporaryPassword, browser)).status).toBe(
    "second_factor_required",
  );
  const choose = () => auth.setPassword.mutate({ newPassword: NEW_PASSWORD });
  expect(await outcomeOf(choose())).toBe("step_out_of_order");
  await auth.secondFactor.mutate({ code: nextCode() });
  expect((await choose()).status).toBe("signed_in");
});

test("a manager clears the delay after wrong passwords, but not after wrong codes", async () => {
  const pupil = await app.signedIn();
  await app.enrolTotp(pupil);
  const { manage, groupId } = await addClass([pupil.user]);
  const userId = pupil.user.id;
  const readState = async () => (await manage.users.list.query({ groupId })).items[0].state;

  const guesser = app.browser();
  await logIn(pupil.user, pupil.user.password, guesser);
  for (let tries = 0; tries < 6; tries++) {
    await outcomeOf(guesser.api.auth.secondFactor.mutate({ code: "000000" }));
    await outcomeOf(logIn(pupil.user, "not the password"));
  }
  const delayed = await readState();
  expect(delayed.passwordDelayEndsAt).not.toBeNull();
  expect(delayed.secondFactorDelayEndsAt).not.toBeNull();

  await manage.users.clearDelay.mutate({ userId, delay: "second_factor" });
  expect(await readState()).toEqual({ ...delayed, passwordDelayEndsAt: null });
  await manage.users.resetPassword.mutate({ userId });
  expect((await readState()).secondFactorDelayEndsAt).toBe(delayed.secondFactorDelayEndsAt);
});

test("a manager helps a member who has no email address, and is told of a leaver", async () => {
  const pupil = await app.addUser({ name: "Al", email: null, username: "al.day" });
  const leaver = await app.addUser({ name: "Bo", endsAt: app.clock.now() });
  const { manage, groupId } = await addClass([pupil, leaver]);
  const listItems = async (search?: string) =>
    (await manage.users.list.query({ groupId, search })).items;
  const logInAsPupil = (password: string) => logIn({ email: "al.day" }, password);

  for (let tries = 0; tries < 6; tries++) await outcomeOf(logInAsPupil("not the password"));
  expect(await listItems()).toMatchObject([
    { email: null, state: { expired: false, passwordDelayEndsAt: expect.any(String) } },
    { state: { expired: true } },
  ]);
  expect(await listItems("l.DAY")).toMatchObject([{ username: "al.day" }]);
  await manage.users.clearDelay.mutate({ userId: pupil.id });
  expect((await logInAsPupil(pupil.password)).status).toBe("signed_in");

  const { temporaryPassword } = await manage.users.resetPassword.mutate({ userId: pupil.id });
  expect((await logInAsPupil(temporaryPassword)).status).toBe("password_change_required");
});

test("a manager ends a member's session, and no stranger's through that member", async () => {
  const [pupil, stranger] = [await app.signedIn(), await app.signedIn()];
  const { teacher, manage } = await addClass([pupil.user]);
  const userId = pupil.user.id;
  const [foreign] = (await stranger.api.account.sessions.list.query()).items;
  const end = (sessionId: number) => manage.users.endSession.mutate({ userId, sessionId });
  expect(await outcomeOf(end(foreign.id))).toBe("not_found");

  const [session] = (await manage.users.listSessions.query({ userId })).items;
  expect(session).not.toHaveProperty("address");
  await end(session.id);
  expect((await pupil.api.auth.status.query()).ended?.reason).toBe("ended_by_manager");
  expect((await app.eventsOf(pupil.user)).at(-1)?.actorId).toBe(teacher.user.id);
});

test("a manager cannot act on admins, managers or strangers", async () => {
  const [admin, stranger] = [await app.addUser({ role: "admin" }), await app.addUser()];
  const colleague = (await addClass([])).teacher.user;
  const { teacher, group, groupId, manage } = await addClass([admin, colleague]);
  await group.add(teacher.user);
  const outcomesFor = async ({ id: userId }: { id: string }) =>
    new Set([
      await outcomeOf(manage.users.resetPassword.mutate({ userId })),
      await outcomeOf(manage.users.clearDelay.mutate({ userId })),
      await outcomeOf(manage.users.listSessions.query({ userId })),
      await outcomeOf(manage.users.endSession.mutate({ userId, sessionId: 1 })),
    ]);
  for (const user of [admin, colleague, teacher.user]) {
    expect(await outcomesFor(user)).toEqual(new Set(["member_protected"]));
  }
  for (const user of [stranger, await app.addUser({ role: "admin" }), { id: randomUUID() }]) {
    expect(await outcomesFor(user)).toEqual(new Set(["not_found"]));
  }
  const { items } = await manage.users.list.query({ groupId });
  expect(items.map(({ state }) => state)).toEqual([null, null, null]);
});

test("a manager cannot give a password to someone who signs in through the provider", async () => {
  const user = await addProviderUser();
  const { manage } = await addClass([user]);
  const reset = manage.users.resetPassword.mutate({ userId: user.id });
  expect(await outcomeOf(reset)).toBe("provider_only");
});

test("withdrawn authority holds from the next request", async () => {
  const pupil = await app.addUser();
  const { manage, groupId } = await addClass([pupil]);
  await setManagers(app.core, {}, groupId, []);
  expect(await outcomeOf(manage.users.list.query({ groupId }))).toBe("manager_required");
});

test.each([
  ["manager_required", ({ groupId }) => setManagers(app.core, {}, groupId, [])],
  ["not_found", ({ group }, pupil) => group.remove(pupil)],
  ["not_signed_in", ({ teacher }) => setUsersActive(app.core, {}, [teacher.user.id], false)],
  ["done", (_, pupil) => updateUser(app.core, {}, pupil.id, { role: "admin" })],
])("what changes while slips are hashed is seen before the reset: %s", async (outcome, change) => {
  const pupil = await app.addUser();
  const own = await addClass([pupil]);
  const slips = createSlips(app.core, own.manager, [pupil.id], () => change(own, pupil));
  expect(await outcomeOf(slips)).toBe(outcome);
  expect((await logIn(pupil, pupil.password)).status).toBe("signed_in");
});

test("a reset that was admitted before the manager's session ended changes nothing", async () => {
  const pupil = await app.addUser();
  const { teacher, manager } = await addClass([pupil]);
  await teacher.api.auth.logout.mutate();
  expect(await outcomeOf(resetMemberPassword(app.core, manager, pupil.id))).toBe("not_signed_in");
});

test("a policy that asks admins for a second factor asks managers too", async () => {
  const pupil = await app.addUser();
  const { teacher } = await addClass([pupil]);
  await app.setPolicy({ requireSecondFactor: "admins" });
  const { status } = await logIn(teacher.user, teacher.user.password);
  expect(status).toBe("second_factor_setup_required");
  expect((await logIn(pupil, pupil.password)).status).toBe("signed_in");
});

test("slips reset those who can use one, and say who was left out and why", async () => {
  const pupil = await app.signedIn({ locale: "es" });
  const [admin, disabled] = [await app.addUser({ role: "admin" }), await app.addUser()];
  const leaver = await app.addUser({ endsAt: app.clock.now() });
  const provided = await addProviderUser();
  await setUsersActive(app.core, {}, [disabled.id], false);
  const members = [pupil.user, admin, disabled, leaver, provided];
  const { teacher, group, groupId, manage } = await addClass(members);
  await group.add(teacher.user);
  const reasonsIn = ({ leftOut }) => Object.fromEntries(leftOut.map((u) => [u.id, u.reason]));
  const reasons = {
    [admin.id]: "protected",
    [disabled.id]: "disabled",
    [leaver.id]: "expired",
    [provided.id]: "provider_only",
    [teacher.user.id]: "self",
  };

  expect(reasonsIn(await manage.slips.preview.mutate({ groupId }))).toEqual(reasons);
  const userIds = [...members, teacher.user].map(({ id }) => id);
  const withStranger = { userIds: [...userIds, (await app.addUser()).id] };
  expect(await outcomeOf(manage.slips.create.mutate(withStranger))).toBe("not_found");
  expect(await pupil.api.auth.me.query()).not.toBeNull();

  const made = await manage.slips.create.mutate({ userIds });
  expect(reasonsIn(made)).toEqual(reasons);
  expect(made).toMatchObject({ url: app.core.config.appUrl, slips: [{ locale: "es" }] });
  expect(await pupil.api.auth.me.query()).toBeNull();
  expect((await app.eventsOf(pupil.user)).at(-1)).toMatchObject({
    actorId: teacher.user.id,
    details: { slip: true },
  });
  const { status } = await logIn(pupil.user, made.slips[0].temporaryPassword);
  expect(status).toBe("password_change_required");

  const { api } = await app.signedIn({ role: "admin" });
  const { [teacher.user.id]: _, ...others } = reasons;
  const asAdmin = await api.manage.slips.preview.mutate({ groupId });
  expect(reasonsIn(asAdmin)).toEqual({ ...others, [admin.id]: "admin" });
});

test("slips never fill the queue of hashes that sign-ins wait in", async () => {
  const pupils = await Promise.all(Array.from({ length: 6 }, () => app.addUser()));
  const { manager } = await addClass(pupils);
  const waiting: number[] = [];
  const userIds = pupils.map(({ id }) => id);
  await createSlips(app.core, manager, userIds, () => waiting.push(countWaitingHashes(app.core)));
  expect(waiting).toEqual([0, 0, 0, 0, 0, 0]);
});
