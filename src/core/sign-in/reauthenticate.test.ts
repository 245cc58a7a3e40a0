import { expect, test } from "vitest";
import { MINUTE_MS } from "@/platform/clock";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp();

test("re-authentication needs the password and the second factor, and lasts ten minutes", async () => {
  const browser = await app.signedIn({ role: "admin" });
  const {
    api,
    user: { password },
  } = browser;
  const { nextCode } = await app.enrolTotp(browser);
  const change = () => api.admin.policy.update.mutate({ minPasswordLength: 14 });
  app.clock.advance(10 * MINUTE_MS);

  expect(await reasonOf(api.auth.reauthenticate.mutate({ password: "no", code: nextCode() }))).toBe(
    "wrong_password",
  );
  expect(await reasonOf(api.auth.reauthenticate.mutate({ password }))).toBe(
    "second_factor_required",
  );
  expect(await reasonOf(api.auth.reauthenticate.mutate({ password, code: "wrong" }))).toBe(
    "invalid_code",
  );
  expect(await reasonOf(change())).toBe("reauthentication_required");

  await api.auth.reauthenticate.mutate({ password, code: nextCode() });
  app.clock.advance(10 * MINUTE_MS - 1);
  expect((await change()).minPasswordLength).toBe(14);
  app.clock.advance(1);
  expect(await reasonOf(change())).toBe("reauthentication_required");
});

test("disabling needs no recent proof, and enabling does", async () => {
  const { api } = await app.signedIn({ role: "admin" });
  const { id: userId } = await app.addUser();
  app.clock.advance(10 * MINUTE_MS);
  await api.admin.users.setActive.mutate({ userId, active: false });
  const one = api.admin.users.setActive.mutate({ userId, active: true });
  expect(await reasonOf(one)).toBe("reauthentication_required");
  const many = api.admin.users.setManyActive.mutate({ userIds: [userId], active: true });
  expect(await reasonOf(many)).toBe("reauthentication_required");
});

test("changing one's password needs the current one, and ends all but this browser", async () => {
  await app.setPolicy({ maxBrowserSessions: null });
  const { user, api } = await app.signedIn();
  const other = await app.signIn(user);
  const change = (currentPassword: string, newPassword: string) =>
    api.account.changePassword.mutate({ currentPassword, newPassword });

  expect(await reasonOf(change("wrong", NEW_PASSWORD))).toBe("wrong_password");
  expect(await reasonOf(change(user.password, user.password))).toBe("password_reused");
  expect(await reasonOf(change(user.password, "password1234"))).toBe("password_common");
  expect(await other.api.auth.me.query()).not.toBeNull();

  await change(user.password, NEW_PASSWORD);
  expect(await api.auth.me.query()).not.toBeNull();
  expect((await other.api.auth.status.query()).ended?.reason).toBe("password_changed");
  expect(await reasonOf(app.browser().api.auth.login.mutate(user))).toBe("invalid_credentials");
  await app.signIn({ ...user, password: NEW_PASSWORD });
});

test("a password of 256 characters of any script is kept exactly", async () => {
  const { user, api } = await app.signedIn();
  const newPassword = ` Éδж漢${"🔑".repeat(250)}x`;
  await api.account.changePassword.mutate({ currentPassword: user.password, newPassword });
  const login = (password: string) => api.auth.login.mutate({ email: user.email, password });
  for (const near of [newPassword.slice(0, -1), newPassword.trim(), newPassword.toLowerCase()]) {
    expect(await reasonOf(login(near))).toBe("invalid_credentials");
  }
  expect(await login(newPassword)).toEqual({ status: "signed_in" });
});
