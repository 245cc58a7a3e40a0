import { eq } from "drizzle-orm";
import { expect, onTestFinished, test } from "vitest";
import { resetPassword } from "@/core/users/passwords";
import { mailOutbox } from "@/platform/db/schema/system";
import { queueTestMail } from "@/testing/mail";
import { NEW_PASSWORD, startTestApp, useTestApp } from "@/testing/test-app";
import { refusalOf, SAFARI_ON_IPHONE } from "@/testing/test-browser";
import { deliverQueuedMail } from "./delivery";

const app = useTestApp({ mail: true });

const rowsFor = (email: string) =>
  app.core.db.select().from(mailOutbox).where(eq(mailOutbox.recipient, email));
const queue = (...emails: string[]) => queueTestMail(app.core, ...emails);

test("a mailed temporary password is hidden from the admin, encrypted while queued and then wiped", async () => {
  const admin = await app.signedIn({ role: "admin" });
  const { id: userId, email } = await app.addUser({ locale: "es" });
  expect(await admin.api.admin.users.resetPassword.mutate({ userId, mail: true })).toEqual({});
  const [queued] = await rowsFor(email);

  const [mail] = await app.mailTo(email);
  const password = /(\w{4}-){3}\w{4}/.exec(mail.text ?? "")?.[0] ?? "";
  expect(mail).toMatchObject({
    subject: "Tu contraseña temporal",
    html: expect.stringContaining(password),
  });
  expect((await app.browser().api.auth.login.mutate({ email, password })).status).toBe(
    "password_change_required",
  );
  expect(queued.encryptedBody).toMatch(/^1\.[\w-]+$/);
  expect(Buffer.from(queued.encryptedBody?.slice(2) ?? "", "base64url").includes(password)).toBe(
    false,
  );
  expect(await rowsFor(email)).toMatchObject([{ status: "sent", encryptedBody: null }]);
});

test("a change whose mail cannot be queued does not happen", async () => {
  const owner = await app.signedIn();
  const keys = { ...app.core.keys, encrypt: () => expect.unreachable("no key") };
  await expect(resetPassword({ ...app.core, keys }, {}, owner.user.id)).rejects.toThrow("no key");
  expect(await owner.api.auth.me.query()).not.toBeNull();
  expect((await app.eventsOf(owner.user)).map(({ kind }) => kind)).not.toContain("password.reset");
});

test("mail waits, with growing pauses, for a server that is down and comes back", async () => {
  const { mail } = (await app.signedIn({ role: "admin" })).api.admin;
  const email = "patient@example.org";
  await app.inbox.stop();
  await queue(email);
  const attempts = [];
  for (const waitMs of [0, 4999, 1, 9999, 1]) {
    app.clock.advance(waitMs);
    await deliverQueuedMail(app.core);
    attempts.push((await rowsFor(email))[0].attempts);
  }
  expect(attempts).toEqual([1, 1, 2, 2, 3]);
  expect((await mail.listFailed.query()).items).toMatchObject([
    { recipient: email, lastError: expect.stringContaining("ECONNREFUSED") },
  ]);
  expect(await refusalOf(mail.sendTest.mutate())).toMatchObject({ reason: "mail_failed" });

  await app.inbox.start();
  await mail.retryNow.mutate();
  expect(await app.mailTo(email)).toHaveLength(1);
  expect((await mail.listFailed.query()).items).toEqual([]);
  await mail.sendTest.mutate({ to: "probe@example.org" });
  expect(app.inbox.to("probe@example.org")).toHaveLength(1);
});

test("a refused recipient is given up, and holds up nobody else", async () => {
  await queue("nobody@example.org", "next@example.org");
  expect(await app.mailTo("next@example.org")).toHaveLength(1);
  expect(await rowsFor("nobody@example.org")).toMatchObject([
    { status: "failed", encryptedBody: null },
  ]);
});

test("two nodes send each message once", async () => {
  const other = await startTestApp({ beside: app, env: { SMTP_URL: app.inbox.url } });
  onTestFinished(other.close);
  await queue(...Array(12).fill("once@example.org"));
  await Promise.all([app, other].map(({ core }) => deliverQueuedMail(core)));
  expect(app.inbox.to("once@example.org")).toHaveLength(12);
});

test("a name stays text in the headers and the HTML", async () => {
  const name = '<img src=x> "A", other@example.net {b}';
  const user = await app.addUser({ name });
  await resetPassword(app.core, {}, user.id);
  const [mail] = await app.mailTo(user.email);
  expect(mail.to).toMatchObject({ value: [{ address: user.email, name }] });
  expect(mail.text).toContain(name);
  expect(mail.html).not.toContain("<img");
  expect(app.inbox.to("other@example.net")).toEqual([]);
});

test("users are told of a new device and a changed password, but not of a new network", async () => {
  await app.setPolicy({ onSessionConflict: "replace" });
  const { user, cookies } = await app.signedIn();
  await app.signIn(user, { cookies, ip: "198.51.100.7" });
  expect(await app.mailTo(user.email)).toEqual([]);

  const { api } = await app.signIn(user, { userAgent: SAFARI_ON_IPHONE });
  expect((await app.mailTo(user.email))[0].text).toContain("Safari / iOS");
  await api.account.changePassword.mutate({
    currentPassword: user.password,
    newPassword: NEW_PASSWORD,
  });
  expect((await app.mailTo(user.email))[1].subject).toBe("Your password was changed");
});
