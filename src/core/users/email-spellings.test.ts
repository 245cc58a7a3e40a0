import { afterAll, expect, test } from "vitest";
import { checkDatabase } from "@/cli/doctor/check-database";
import { emailSchema } from "@/contract/users";
import { importRoster } from "@/core/roster/import-roster";
import { readRoster } from "@/core/roster/read-roster";
import { canonicalEmail } from "@/platform/email-spellings";
import { startIdentityProvider } from "@/testing/identity-provider";
import { useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";
import { clearUserDelay } from "./access";
import { updateUser } from "./edit";
import { listUsers } from "./list";
import { findUser, writeUser } from "./records";

const [UNICODE, PUNYCODE] = ["müller.example", "xn--mller-kva.example"];
const provider = await startIdentityProvider("http://localhost:3000");
const app = useTestApp({ mail: true, env: { ...provider.env, OIDC_ALLOWED_DOMAINS: PUNYCODE } });
afterAll(() => provider.stop());

/** A user whose email address is stored exactly so, as release 0.1.0 did. */
async function addStored(email: string) {
  const user = await app.addUser();
  await writeUser(app.core, user.id, { email });
  return { ...user, email };
}

const idSignedInAs = async (user) => (await (await app.signIn(user)).api.auth.me.query())?.id;
const rosterOf = (...emails: string[]) =>
  readRoster(Buffer.from(["email,name", ...emails.map((email) => `${email},Max Roth`)].join("\n")));

test("an email address works with blanks around it, and is refused with one inside", async () => {
  const pasted = "\u200b \u202aana@example.org\u202c\u00a0\u2060\n";
  const admin = await app.signedIn({ role: "admin" });
  const user = await app.addUser({ email: "ana@example.org" });
  expect(await idSignedInAs({ ...user, email: pasted })).toBe(user.id);
  await app.issueToken({ ...user, email: pasted });
  const { users } = admin.api.admin;
  expect((await users.list.query({ search: pasted })).items).toMatchObject([{ id: user.id }]);
  expect(await reasonOf(users.create.mutate({ email: pasted, name: "Ana" }))).toBe("email_taken");
  expect(emailSchema.safeParse("ana ruiz@example.org").success).toBe(false);
});

test.each([
  [`a@${PUNYCODE}`, `a@${UNICODE}`],
  ["a@ｅxample.org", "a@example.org"],
  ["a@straße.example", "a@straße.example"],
  ["xn--mller-kva@example.org", "xn--mller-kva@example.org"],
  ["a@xn--example-.org", "a@xn--example-.org"],
  ["a@xn--ls8h.example", "a@xn--ls8h.example"],
  ["a@ü.example/x", "a@ü.example/x"],
])("%s is stored as %s", (typed, stored) => expect(canonicalEmail(typed)).toBe(stored));

test.each([
  ["max", UNICODE, PUNYCODE],
  ["eva", PUNYCODE, UNICODE],
])("%s, stored at %s, is the same user at %s", async (name, storedDomain, typedDomain) => {
  await app.setPolicy({ maxBrowserSessions: null });
  const user = await addStored(`${name}@${storedDomain}`);
  const email = `${name}@${typedDomain}`;
  expect(await idSignedInAs({ ...user, email })).toBe(user.id);
  await expect(app.addUser({ email })).rejects.toMatchObject({ reason: "email_taken" });
  const other = await app.addUser();
  await expect(updateUser(app.core, {}, other.id, { email })).rejects.toMatchObject({
    reason: "email_taken",
  });
  expect((await listUsers(app.core, { search: email, limit: 5 })).items).toMatchObject([
    { id: user.id },
  ]);
  const { summary } = await importRoster(app.core, {}, await rosterOf(email));
  expect(summary).toMatchObject({ created: 0, existing: 1 });

  const browser = app.browser();
  await provider.signIn(browser, provider.addPerson({ email, email_verified: true }));
  expect(await browser.api.auth.me.query()).toMatchObject({ id: user.id });

  await browser.api.auth.forgotPassword.mutate({ email });
  // The test's mail server decodes the punycode that it is sent.
  const received = await app.mailTo(`${name}@${UNICODE}`);
  expect(received.filter(({ text }) => text?.includes("/reset-password?token="))).toHaveLength(1);

  const guess = (email: string) =>
    reasonOf(app.browser({ ip: "203.0.113.7" }).api.auth.login.mutate({ email, password: "no" }));
  for (let count = 0; count < 5; count++) await guess(count % 2 ? email : user.email);
  expect(await guess(email)).toBe("too_many_attempts");
  await clearUserDelay(app.core, {}, user.id, "password");
  expect(await guess(email)).toBe("invalid_credentials");
});

test("a roster with both spellings makes one user", async () => {
  const roster = await rosterOf(`ida@${PUNYCODE}`, `ida@${UNICODE}`);
  expect(roster.errors).toMatchObject([{ line: 3, reason: "duplicate_email" }]);
  await importRoster(app.core, {}, roster, { skipInvalid: true });
  expect(await findUser(app.core, { email: `ida@${PUNYCODE}` })).toMatchObject({
    email: `ida@${UNICODE}`,
  });
});

test("twins from before both keep working, and doctor names them", async () => {
  const twins = [await addStored(`tim@${PUNYCODE}`), await addStored(`tim@${UNICODE}`)];
  for (const twin of twins) {
    const { email } = twin;
    expect(await updateUser(app.core, {}, twin.id, { email, name: "Tim" })).toMatchObject({
      email,
    });
    expect(await idSignedInAs(twin)).toBe(twin.id);
  }
  const findings = await checkDatabase(app.core.config, [app.databaseUrl], app.clock);
  expect(findings.filter(({ topic }) => topic === "emails")).toMatchObject([
    { status: "warning", text: expect.stringContaining(`tim@${PUNYCODE} and tim@${UNICODE}`) },
  ]);
});
