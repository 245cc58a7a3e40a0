import { expect, test } from "vitest";
import { exportEvents } from "@/core/audit/export";
import { mailOutbox } from "@/platform/db/schema/system";
import { links } from "@/platform/db/schema/users";
import { tokenIn } from "@/testing/inbox";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp({ mail: true });

const failureOf = (call: Promise<unknown>) =>
  call.then(
    () => undefined,
    (error) => error.data,
  );
const asAdmin = async () => (await app.signedIn({ role: "admin" })).api.admin;
const countMail = () => app.core.db.$count(mailOutbox);

/** A user without an email address, and what they type to sign in. */
async function addPupil(username: string) {
  const { id, password } = await app.addUser({ email: null, username });
  return { id, email: username, password };
}

test("a user signs in and gets a token by either name, in any case", async () => {
  const { users } = await asAdmin();
  const { id, email, password } = await app.addUser();
  await users.update.mutate({ userId: id, username: " Zoe\u0308.Ruiz " });
  await app.setPolicy({ onSessionConflict: "replace" });
  for (const typed of [email, "ZOË.RUIZ"]) {
    const { api } = await app.signIn({ email: typed, password });
    expect(await api.auth.me.query()).toMatchObject({ id, email, username: "zoë.ruiz" });
    const token = await app.issueToken({ email: typed, password });
    expect(await app.browser({ token }).api.auth.me.query()).toMatchObject({ id });
  }
  const withoutAccent = app.browser().api.auth.login.mutate({ email: "zoe.ruiz", password });
  expect(await reasonOf(withoutAccent)).toBe("invalid_credentials");
});

test("user names are unique and plain, and a user keeps at least one name", async () => {
  const { users } = await asAdmin();
  const create = (names) => users.create.mutate({ name: "Kit", ...names });
  const { user } = await create({ username: "kit" });
  const other = await app.addUser();
  expect(user).toMatchObject({ email: null, username: "kit" });
  expect(await reasonOf(create({ username: "KIT", email: "kit@example.org" }))).toBe(
    "username_taken",
  );
  expect(await reasonOf(create({ username: "kit2", email: other.email }))).toBe("email_taken");
  expect(await reasonOf(users.update.mutate({ userId: other.id, username: "Kit" }))).toBe(
    "username_taken",
  );
  for (const username of [
    "a@b",
    "a\uff20b",
    "a b",
    "=1",
    "a\u200bb",
    "a\u3164b",
    "",
    "x".repeat(65),
  ]) {
    expect((await failureOf(create({ username }))).problems, username).toMatchObject([
      { path: "username" },
    ]);
  }
  for (const nameless of [
    () => create({}),
    () => users.update.mutate({ userId: user.id, username: null }),
  ]) {
    expect((await failureOf(nameless())).problems).toMatchObject([{ code: "email_or_username" }]);
  }
});

test("both names share one delay, and an unknown user name is answered like a real one", async () => {
  const user = await app.addUser({ username: "guessed" });
  await addPupil("alone");
  const { api } = app.browser();
  async function guess(names: string[]) {
    const answers = [];
    for (let at = 0; at < 6; at++) {
      const email = names[at % names.length];
      const { reason, details } = await failureOf(
        api.auth.login.mutate({ email, password: "wrong" }),
      );
      answers.push({ reason, details });
    }
    return answers;
  }
  const unknown = await guess(["nobody", "NOBODY"]);
  expect(unknown.at(-1).reason).toBe("too_many_attempts");
  expect(await guess(["alone", "Alone"])).toEqual(unknown);
  expect(await guess(["guessed", user.email])).toEqual(unknown);
  const device = { ...user, email: "guessed", device_id: "phone" };
  expect((await app.browser().post("/token/create", device)).status).toBe(429);

  await (await asAdmin()).users.clearDelay.mutate({ userId: user.id, delay: "password" });
  await app.signIn({ ...user, email: "guessed" });
});

test("a reset link can be asked for by user name, and its delay ties no names together", async () => {
  const user = await app.addUser({ username: "forgetful" });
  const { forgotPassword } = app.browser().api.auth;
  const before = await countMail();
  for (let count = 0; count < 3; count++) await forgotPassword.mutate({ email: "Forgetful" });
  expect(await countMail()).toBe(before + 3);
  expect(await reasonOf(forgotPassword.mutate({ email: "forgetful" }))).toBe("too_many_attempts");
  await forgotPassword.mutate({ email: user.email });
  expect(await countMail()).toBe(before + 4);
});

test("without an email address nothing is mailed, or said to be", async () => {
  const admin = await asAdmin();
  const before = await countMail();
  const details = { username: "lena", name: "Lena" };
  expect(
    await reasonOf(admin.users.create.mutate({ ...details, onboarding: "mail_password" })),
  ).toBe("no_email");
  const { user, invitationLink } = await admin.users.create.mutate({
    ...details,
    onboarding: "invite",
  });
  const userId = user.id;
  const token = tokenIn(invitationLink);
  const { api } = app.browser();
  expect(await api.auth.inspectLink.query({ token })).toMatchObject({
    email: null,
    username: "lena",
  });
  await api.auth.useLink.mutate({ token });
  await api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD });
  await app.issueToken({ email: "lena", password: NEW_PASSWORD }, "a new device");

  const linksBefore = await app.core.db.$count(links);
  await app.browser().api.auth.forgotPassword.mutate({ email: "lena" });
  expect(await app.core.db.$count(links)).toBe(linksBefore);
  expect(await reasonOf(admin.users.resetPassword.mutate({ userId, mail: true }))).toBe("no_email");
  expect(await api.auth.me.query()).toMatchObject({ id: userId });
  const { temporaryPassword } = await admin.users.resetPassword.mutate({ userId });
  expect((await api.auth.status.query()).ended).toMatchObject({
    reason: "password_reset",
    username: "lena",
  });
  const { items } = await admin.audit.list.query({ userId, kind: "invitation.created" });
  expect(items).toMatchObject([{ details: { mailed: false } }]);

  // The temporary password was never mailed, so a first email address does not end it.
  await admin.users.update.mutate({ userId, email: "lena@example.org" });
  const step = await api.auth.login.mutate({ email: "lena", password: temporaryPassword });
  expect(step.status).toBe("password_change_required");
  expect(await countMail()).toBe(before);
});

test("lists, logs, apps and the authenticator name a user by their user name", async () => {
  const admin = await asAdmin();
  const pupil = await addPupil("omar.7b");
  const browser = await app.signIn(pupil);
  const { headers } = await app
    .browser({ token: await app.issueToken(pupil) })
    .fetch("/auth/verify");
  expect([headers.get("remote-email"), headers.get("remote-username")]).toEqual(["", "omar.7b"]);
  await browser.api.auth.reauthenticate.mutate({ password: pupil.password });
  expect(JSON.stringify(await browser.api.account.totp.begin.mutate())).toContain(
    "Portero:omar.7b",
  );

  const named = { items: [{ email: null, username: "omar.7b" }] };
  expect(await admin.users.list.query({ search: "MAR.7" })).toMatchObject(named);
  expect(await admin.tokens.list.query({ email: "Omar.7B" })).toMatchObject(named);
  expect(await admin.accessLog.list.query({ email: "Omar.7B" })).toMatchObject(named);

  await admin.users.delete.mutate({ userId: pupil.id });
  const { items } = await admin.audit.list.query({ email: "Omar.7B", kind: "sign_in.succeeded" });
  expect(items).toMatchObject([
    { actorEmail: null, actorUsername: "omar.7b", subjectEmail: null, subjectUsername: "omar.7b" },
  ]);
  let csv = "";
  for await (const text of exportEvents(app.core, {}, { userId: pupil.id }, ",")) csv += text;
  expect(csv).toContain(",omar.7b,omar.7b");

  const both = await app.addUser({ username: "has.both" });
  expect((await admin.audit.list.query({ email: "has.both" })).items).toMatchObject([
    { subjectEmail: both.email },
  ]);
});

test("pages of the user list hold everyone once, with or without an email address", async () => {
  const { users } = await asAdmin();
  await addPupil("paged.c");
  await app.addUser({ email: "paged.b@example.org", username: "zz" });
  await addPupil("paged.a");
  const found = [];
  let cursor = null;
  do {
    const page = await users.list.query({ search: "paged.", limit: 1, cursor });
    found.push(...page.items.map(({ username }) => username));
    cursor = page.nextCursor;
  } while (cursor);
  expect(found).toEqual(["paged.a", "zz", "paged.c"]);
});

test("given and family names are kept as given, searched, and barred from passwords", async () => {
  const { users } = await asAdmin();
  const { user, api } = await app.signedIn({ name: "María José García", username: "quetzalcoatl" });
  expect(await api.account.get.query()).toMatchObject({ givenName: null, familyName: null });
  const names = { givenName: "Wilhelmina", familyName: "Zubizarreta" };
  expect(await api.account.update.mutate(names)).toMatchObject({ ...names, name: user.name });
  expect((await users.list.query({ search: "zubiza" })).items).toMatchObject([{ id: user.id }]);
  for (const newPassword of ["Quetzalcoatl-8472", "Zubizarreta-8472"]) {
    const change = api.account.changePassword.mutate({
      currentPassword: user.password,
      newPassword,
    });
    expect(await reasonOf(change)).toBe("password_personal");
  }
});
