import { randomUUID } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { sql } from "drizzle-orm";
import { afterAll, beforeEach, expect, test } from "vitest";
import { countFactors } from "@/core/factors/factors";
import { importRoster } from "@/core/roster/import-roster";
import { readRoster } from "@/core/roster/read-roster";
import { DAY_MS } from "@/platform/clock";
import { outcomeIn, startIdentityProvider } from "@/testing/identity-provider";
import { tokenIn } from "@/testing/inbox";
import { createPasskey } from "@/testing/passkey";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";
import { setUsersActive } from "./access";
import { createUser } from "./create";
import { updateUser } from "./edit";
import { resendInvitation, withdrawInvitation } from "./invitations";
import { resetPassword } from "./passwords";
import { removeLapsedFactors } from "./provisional-factors";
import { writeUser } from "./records";

const APP_URL = "http://localhost:3000";
const provider = await startIdentityProvider(APP_URL);
const app = useTestApp({
  mail: true,
  env: { ...provider.env, OIDC_ALLOWED_DOMAINS: "example.org" },
});
afterAll(() => provider.stop());
beforeEach(async () => void (await app.setPolicy({ requireSecondFactor: "everyone" })));

const NONE = { totp: 0, passkey: 0, recovery_code: 0, identity: 0 };
const newEmail = () => `${randomUUID()}@example.org`;
const factorsOf = ({ id }) => countFactors(app.core, id);
const correctEmail = ({ id }) => updateUser(app.core, {}, id, { email: newEmail() });
const requestReset = ({ email }) => app.browser().api.auth.forgotPassword.mutate({ email });

async function invite() {
  return (
    await createUser(app.core, {}, { email: newEmail(), name: "Sam", role: "user" }, "invite")
  ).user;
}

async function openLatestLink({ email }) {
  const browser = app.browser();
  const token = tokenIn(
    (await app.mailTo(email)).findLast(({ text }) => text?.includes("?token=")),
  );
  await browser.api.auth.useLink.mutate({ token });
  return browser;
}

async function useTemporaryPassword(user) {
  const { temporaryPassword: password } = await resetPassword(app.core, {}, user.id);
  app.clock.advance(1000);
  const browser = app.browser();
  await browser.api.auth.login.mutate({ email: user.email, password });
  return browser;
}

async function stopAfterPasskey(user, browser?) {
  const passkey = createPasskey(APP_URL);
  await passkey.enrol(browser ?? (await openLatestLink(user)));
  return passkey;
}

test.each([
  ["withdrawn", ({ id }) => withdrawInvitation(app.core, {}, id)],
  ["sent again", ({ id }) => resendInvitation(app.core, {}, id)],
  [
    "sent again by an import",
    async ({ email }) =>
      importRoster(app.core, {}, await readRoster(Buffer.from(`email,name\n${email},Sam`)), {
        reinvite: true,
      }),
  ],
  ["replaced by a temporary password", ({ id }) => resetPassword(app.core, {}, id)],
  ["ended by a disable", ({ id }) => setUsersActive(app.core, {}, [id], false)],
  ["ended by a corrected email", correctEmail],
])("an invitation that is %s takes what it enrolled with it", async (_name, act) => {
  const user = await invite();
  const passkey = await stopAfterPasskey(user);
  await act(user);
  expect(await factorsOf(user)).toEqual(NONE);
  expect(await reasonOf(passkey.signIn(app.browser()))).toBe("passkey_invalid");
  expect((await app.eventsOf(user)).map(({ kind }) => kind)).toContain("factor.discarded");
});

test.each([
  ["replaced", ({ id }) => resetPassword(app.core, {}, id)],
  ["ended by a corrected email", correctEmail],
  [
    "expired",
    () => {
      app.clock.advance(30 * DAY_MS);
      return removeLapsedFactors(app.core);
    },
  ],
])("a temporary password that is %s takes its authenticator with it", async (_name, act) => {
  const user = await app.addUser();
  await app.enrolTotp(await useTemporaryPassword(user));
  await act(user);
  expect(await factorsOf(user)).toEqual(NONE);
});

test("a reset link that is replaced or has expired leaves the owner's account as it was", async () => {
  const user = await app.addUser();
  await requestReset(user);
  await stopAfterPasskey(user);
  await requestReset(user);
  expect(await factorsOf(user)).toEqual(NONE);

  await stopAfterPasskey(user);
  app.clock.advance(DAY_MS);
  await app.setPolicy({ requireSecondFactor: "nobody" });
  await app.issueToken(user);
  expect(await factorsOf(user)).toEqual(NONE);
});

test("an identity that was linked by email goes with that email, unless its sign-in finished", async () => {
  const [stopped, finished] = [await invite(), await invite()];
  const subjects = [stopped, finished].map(({ email }) =>
    provider.addPerson({ email, email_verified: true }),
  );
  const browsers = [app.browser(), app.browser()];
  for (const at of [0, 1]) await provider.signIn(browsers[at], subjects[at]);
  await app.enrolTotp(browsers[1]);
  for (const user of [stopped, finished]) await correctEmail(user);

  expect(await browsers[0].api.auth.pending.query()).toBeNull();
  expect(outcomeIn(await provider.signIn(app.browser(), subjects[0]))).toBe("identity_not_linked");
  expect(await factorsOf(finished)).toMatchObject({ identity: 1, totp: 1 });
});

test("the upgrade finds what unfinished sign-ins left in release 0.1.0, and nothing else", async () => {
  const [invited, reset, settled, linked] = [
    await invite(),
    await app.addUser(),
    await invite(),
    await invite(),
  ];
  const passkey = await stopAfterPasskey(invited);
  await writeUser(app.core, reset.id, { lastSignInAt: app.clock.now() });
  await app.enrolTotp(await useTemporaryPassword(reset));
  const browser = await openLatestLink(settled);
  await stopAfterPasskey(settled, browser);
  await browser.api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD });
  app.clock.advance(1000);
  await resetPassword(app.core, {}, settled.id);
  await provider.signIn(
    app.browser(),
    provider.addPerson({ email: linked.email, email_verified: true }),
  );
  await writeUser(app.core, linked.id, { email: newEmail() });

  await app.core.db.execute(sql`update users set factors_enrolled_with = null`);
  const file = readdirSync("drizzle").find((name) => name.endsWith("_provisional_factors.sql"));
  const statements = readFileSync(`drizzle/${file}`, "utf8").split("--> statement-breakpoint");
  for (const statement of statements.filter((text) => /^\s*(UPDATE|DELETE)/.test(text))) {
    await app.core.db.execute(sql.raw(statement));
  }

  expect(await reasonOf(passkey.signIn(app.browser()))).toBe("passkey_invalid");
  for (const user of [reset, settled]) await resetPassword(app.core, {}, user.id);
  for (const user of [invited, reset, linked]) expect(await factorsOf(user)).toEqual(NONE);
  expect(await factorsOf(settled)).toMatchObject({ passkey: 1 });
});
