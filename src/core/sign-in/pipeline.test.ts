import { expect, test } from "vitest";
import { requirePasswordChange, setUsersActive } from "@/core/users/access";
import { resetPassword } from "@/core/users/passwords";
import { DAY_MS, MINUTE_MS } from "@/platform/clock";
import { tokenIn } from "@/testing/inbox";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";
import { reasonOf, type TestBrowser } from "@/testing/test-browser";
import { createSetupLink } from "./by-link";

const app = useTestApp();

const STEPS = {
  second_factor_required: ({ api }: TestBrowser) =>
    api.auth.secondFactor.mutate({ code: "123456" }),
  password_change_required: ({ api }: TestBrowser) =>
    api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD }),
  session_conflict: ({ api }: TestBrowser) => api.auth.forceLogin.mutate(),
};

async function expectOnlyStep(browser: TestBrowser, due: string) {
  expect(await browser.api.auth.pending.query()).toMatchObject({ status: due });
  for (const [step, call] of Object.entries(STEPS)) {
    if (step !== due) expect(await reasonOf(call(browser))).toBe("step_out_of_order");
  }
  expect(await browser.api.auth.me.query()).toBeNull();
}

async function startConflict() {
  const { user } = await app.signedIn();
  const browser = app.browser();
  await browser.api.auth.login.mutate(user);
  return { user, browser };
}

test("the setup link creates the first admin, once", async () => {
  const token = tokenIn(await createSetupLink(app.core));
  const details = (index: number) => ({
    token,
    email: `first${index}@example.org`,
    name: "Ada",
    password: NEW_PASSWORD,
  });
  expect(
    await reasonOf(app.browser().api.auth.setup.mutate({ ...details(0), token: "guess" })),
  ).toBe("link_invalid");

  const browsers = [app.browser(), app.browser(), app.browser()];
  await Promise.allSettled(browsers.map(({ api }, index) => api.auth.setup.mutate(details(index))));
  const users = await Promise.all(browsers.map(({ api }) => api.auth.me.query()));
  expect(users.filter(Boolean)).toMatchObject([{ role: "admin" }]);
  expect(await createSetupLink(app.core)).toBeUndefined();
});

test("no step can be called without a pending sign-in", async () => {
  for (const call of Object.values(STEPS)) {
    expect(await reasonOf(call(app.browser()))).toBe("pending_sign_in_expired");
  }
});

test("the second factor comes before the password change, and neither can be skipped", async () => {
  const owner = await app.signedIn();
  const { nextCode } = await app.enrolTotp(owner);
  const { temporaryPassword: password = "" } = await resetPassword(app.core, {}, owner.user.id);
  const browser = app.browser();

  await browser.api.auth.login.mutate({ email: owner.user.email, password });
  await expectOnlyStep(browser, "second_factor_required");
  expect(await reasonOf(browser.api.account.totp.begin.mutate())).toBe("not_signed_in");
  await browser.api.auth.secondFactor.mutate({ code: nextCode() });
  await expectOnlyStep(browser, "password_change_required");
  expect(await STEPS.password_change_required(browser)).toEqual({ status: "signed_in" });
});

test("the other device is shown only after the second factor", async () => {
  const owner = await app.signedIn();
  const { nextCode } = await app.enrolTotp(owner);
  const browser = app.browser();
  await browser.api.auth.login.mutate(owner.user);
  await expectOnlyStep(browser, "second_factor_required");
  await browser.api.auth.secondFactor.mutate({ code: nextCode() });
  await expectOnlyStep(browser, "session_conflict");
});

test("a required enrolment comes before every other step", async () => {
  const { user } = await app.signedIn();
  await app.setPolicy({ requireSecondFactor: "everyone" });
  const browser = app.browser();
  await browser.api.auth.login.mutate(user);
  await expectOnlyStep(browser, "second_factor_setup_required");
});

test("a pending sign-in works once, even when it is used twice at the same moment", async () => {
  const { browser } = await startConflict();
  const results = await Promise.allSettled([browser, browser.copy()].map(STEPS.session_conflict));
  expect(results.map(({ status }) => status).sort()).toEqual(["fulfilled", "rejected"]);
});

test.each([
  ["ten minutes", async () => app.clock.advance(10 * MINUTE_MS)],
  ["a reset", (id: string) => resetPassword(app.core, {}, id)],
  [
    "a required password change",
    (id: string) => requirePasswordChange(app.core, {}, { userIds: [id] }),
  ],
  [
    "a disable, even one that is undone",
    async (id: string) => {
      await setUsersActive(app.core, {}, [id], false);
      await setUsersActive(app.core, {}, [id], true);
    },
  ],
])("a pending sign-in dies with %s", async (_name, end) => {
  const { user, browser } = await startConflict();
  await end(user.id);
  for (const call of Object.values(STEPS))
    expect(await reasonOf(call(browser))).toBe("pending_sign_in_expired");
});

test("a password older than the optional maximum age must be changed", async () => {
  const user = await app.addUser();
  app.clock.advance(400 * DAY_MS);
  await (await app.signIn(user)).api.auth.logout.mutate();
  await app.setPolicy({ maxPasswordAgeDays: 365 });
  const browser = app.browser();
  await browser.api.auth.login.mutate(user);
  await expectOnlyStep(browser, "password_change_required");
});

test("emails are normalised once, and compared exactly", async () => {
  const { password } = await app.addUser({ email: "josé@example.es" });
  const login = (email: string) => app.browser().api.auth.login.mutate({ email, password });
  expect(await reasonOf(login("jose@example.es"))).toBe("invalid_credentials");
  expect(await login(" JOSE\u0301@Example.es ")).toEqual({ status: "signed_in" });
});
