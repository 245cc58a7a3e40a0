import { randomUUID } from "node:crypto";
import { afterAll, expect, test } from "vitest";
import { importRoster } from "@/core/roster/import-roster";
import { readRoster } from "@/core/roster/read-roster";
import { createUser } from "@/core/users/create";
import { updateUser } from "@/core/users/edit";
import { startIdentityProvider } from "@/testing/identity-provider";
import { codeIn, tokenIn } from "@/testing/inbox";
import { addOidcApp } from "@/testing/oidc-client";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";

const provider = await startIdentityProvider("http://localhost:3000");
const env = { ...provider.env, OIDC_ALLOWED_DOMAINS: "acme.example", OIDC_CREATE_USERS: "true" };
const portero = useTestApp({ env, mail: true });
afterAll(() => provider.stop());

const newEmail = () => `${randomUUID()}@acme.example`;
const claimsOf = async (browser) => (await (await addOidcApp(portero)).signIn(browser)).claims();
const isVerified = async (browser) => (await claimsOf(browser)).email_verified;

/** What `ask` has mailed to the address. */
async function mailAfter(email: string, ask: () => Promise<unknown>) {
  await portero.mailTo(email);
  await ask();
  return (await portero.mailTo(email)).at(-1);
}

async function followLink(source) {
  const browser = portero.browser();
  await browser.api.auth.useLink.mutate({ token: tokenIn(source) });
  await browser.api.auth.setPassword.mutate({ newPassword: NEW_PASSWORD });
  return browser;
}

test("a mailed invitation or reset link verifies the address, and a link on a sheet does not", async () => {
  const { core } = portero;
  const [invited, imported, onSheet] = [newEmail(), newEmail(), newEmail()];
  await createUser(core, {}, { email: invited, name: "Sam", role: "user" }, "invite");
  const importOne = async (email, invitations) =>
    importRoster(core, {}, await readRoster(Buffer.from(`email,name\n${email},Sam`)), {
      invitations,
    });
  await importOne(imported, "mail");
  for (const email of [invited, imported]) {
    const browser = await followLink((await portero.mailTo(email))[0]);
    expect(await claimsOf(browser)).toMatchObject({ email_verified: true, amr: ["link"] });
  }

  const browser = await followLink((await importOne(onSheet, "sheet")).invitations[0].link);
  expect(await isVerified(browser)).toBe(false);
  const reset = () => browser.api.auth.forgotPassword.mutate({ email: onSheet });
  expect(await isVerified(await followLink(await mailAfter(onSheet, reset)))).toBe(true);
});

test("a confirmed address is verified, the present one too, until an admin changes it", async () => {
  const browser = await portero.signedIn();
  const changed = newEmail();
  for (const email of [browser.user.email, changed]) {
    const mail = await mailAfter(email, () => browser.api.account.changeEmail.mutate({ email }));
    await browser.api.auth.confirmEmail.mutate({ token: tokenIn(mail) });
    expect(await claimsOf(browser)).toMatchObject({ email, email_verified: true });
  }
  for (const email of [newEmail(), changed]) {
    await updateUser(portero.core, {}, browser.user.id, { email });
    expect(await claimsOf(browser)).toMatchObject({ email, email_verified: false });
  }
});

test("an identity provider verifies only the address that it names, and gives no auth_time", async () => {
  const browser = portero.browser();
  const subject = provider.addPerson({ email: newEmail(), email_verified: true });
  await provider.signIn(browser, subject);
  const claims = await claimsOf(browser);
  expect([claims.email_verified, claims.amr, claims.auth_time]).toEqual([true, ["fed"], undefined]);
  const app = await addOidcApp(portero);
  const { answer } = await app.fetchCode(browser, { max_age: "9999999999" });
  expect(answer.pathname).toBe("/login/confirm");

  const email = newEmail();
  await updateUser(portero.core, {}, claims.sub, { email });
  await provider.signIn(browser, subject);
  expect(await isVerified(browser)).toBe(false);
  const { send, reauthenticate } = browser.api.auth.mailedCode;
  await reauthenticate.mutate({ mailedCode: codeIn(await mailAfter(email, () => send.mutate())) });
  const auth_time = portero.clock.now().getTime() / 1000;
  expect(await claimsOf(browser)).toMatchObject({ email_verified: true, auth_time });
});
