import { expect, test } from "vitest";
import { HOUR_MS } from "@/platform/clock";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";
import { getUser } from "./records";

const app = useTestApp();

async function resetSomeone() {
  const admin = await app.signedIn({ role: "admin" }, { ip: "192.0.2.1" });
  const owner = await app.signedIn({}, { ip: "198.51.100.2" });
  const { temporaryPassword = "" } = await admin.api.admin.users.resetPassword.mutate({
    userId: owner.user.id,
  });
  return { admin, owner, temporary: { email: owner.user.email, password: temporaryPassword } };
}

test("a reset ends the session, and makes the old cookie and password worthless", async () => {
  const { owner } = await resetSomeone();
  const { api, user } = owner;
  expect((await api.auth.status.query()).ended).toMatchObject({
    reason: "password_reset",
    email: user.email,
  });
  expect((await getUser(app.core, user)).sessionVersion).toBe(2);
  expect(await reasonOf(api.auth.login.mutate(user))).toBe("invalid_credentials");
  expect(await reasonOf(api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD }))).toBe(
    "pending_sign_in_expired",
  );
});

test("a temporary password yields no session, cannot be kept, and works once", async () => {
  const {
    owner: { api },
    temporary,
  } = await resetSomeone();
  expect((await api.auth.login.mutate(temporary)).status).toBe("password_change_required");
  expect(await api.auth.me.query()).toBeNull();
  expect(await reasonOf(api.auth.setPassword.mutate({ newPassword: temporary.password }))).toBe(
    "password_reused",
  );
  expect(await api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD })).toEqual({
    status: "signed_in",
  });
  expect(await reasonOf(app.browser().api.auth.login.mutate(temporary))).toBe(
    "invalid_credentials",
  );
});

test("a temporary password expires", async () => {
  const { temporary } = await resetSomeone();
  app.clock.advance(72 * HOUR_MS);
  expect(await reasonOf(app.browser().api.auth.login.mutate(temporary))).toBe(
    "temporary_password_expired",
  );
});

test("the reset records the admin's IP, and the change the user's", async () => {
  const { admin, owner, temporary } = await resetSomeone();
  await owner.api.auth.login.mutate(temporary);
  await owner.api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD });
  expect(
    (await app.eventsOf(owner.user)).filter(({ kind }) => kind.startsWith("password.")),
  ).toMatchObject([
    { kind: "password.reset", actorId: admin.user.id, address: "192.0.2.1" },
    { kind: "password.changed", actorId: owner.user.id, address: "198.51.100.2" },
  ]);
  const { items } = await owner.api.account.history.query();
  expect(items.find(({ kind }) => kind === "password.reset")).toMatchObject({ address: null });
  expect(items.every(({ subjectId }) => subjectId === owner.user.id)).toBe(true);
});

test("an admin who resets their own password gets it, and is signed out", async () => {
  const { api, user } = await app.signedIn({ role: "admin" });
  const { temporaryPassword } = await api.admin.users.resetPassword.mutate({ userId: user.id });
  expect(temporaryPassword).toMatch(/^(\w{4}-){3}\w{4}$/);
  expect(await api.auth.me.query()).toBeNull();
});

test("without a mail server nothing claims to have been sent", async () => {
  const { api } = await app.signedIn({ role: "admin" });
  const owner = await app.signedIn();
  const reset = api.admin.users.resetPassword.mutate({ userId: owner.user.id, mail: true });
  expect(await reasonOf(reset)).toBe("mail_not_configured");
  expect(await owner.api.auth.me.query()).not.toBeNull();
  expect(await reasonOf(api.auth.forgotPassword.mutate(owner.user))).toBe("mail_not_configured");
  const invited = await api.admin.users.create.mutate({
    email: "new@example.org",
    name: "New",
    onboarding: "invite",
  });
  expect(invited.invitationLink).toMatch(/^http:\/\/localhost:3000\/invitation\?token=/);
});
