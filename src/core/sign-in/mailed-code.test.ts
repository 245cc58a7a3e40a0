import { randomUUID } from "node:crypto";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { setUsersActive } from "@/core/users/access";
import { updateUser } from "@/core/users/edit";
import { getUser, writeUser } from "@/core/users/records";
import { DAY_MS, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import { mailedCodes } from "@/platform/db/schema/browser-sessions";
import { runCleanup } from "@/server/cleanup";
import { outcomeIn, startIdentityProvider } from "@/testing/identity-provider";
import { codeIn } from "@/testing/inbox";
import { startTestApp, TEST_SECRET, useTestApp } from "@/testing/test-app";
import { reasonOf, type TestBrowser } from "@/testing/test-browser";

const provider = await startIdentityProvider("http://localhost:3000");
provider.faults.ignoresReauthentication = true;
const env = {
  ...provider.env,
  OIDC_ALLOWED_DOMAINS: "acme.example",
  OIDC_CREATE_USERS: "true",
  LOG_LEVEL: "error",
};
const app = useTestApp({ env, mail: true });
afterAll(() => provider.stop());

const WRONG = "2222-2222";

/** A browser that is signed in as a new user who has nothing but an identity. */
async function providerOnly() {
  const email = `${randomUUID()}@acme.example`;
  const subject = provider.addPerson({ email, email_verified: true });
  const browser = app.browser();
  await provider.signIn(browser, subject);
  async function askForCode() {
    // Messages that are due together arrive in any order.
    await app.mailTo(email);
    await browser.api.auth.mailedCode.send.mutate();
    return codeIn((await app.mailTo(email)).at(-1));
  }
  return { ...browser, subject, askForCode, user: await getUser(app.core, { email }) };
}

function confirm({ api }: Pick<TestBrowser, "api">, mailedCode: string, code?: string) {
  const call = api.auth.mailedCode.reauthenticate.mutate({ mailedCode, code });
  return call.then(() => "proved").catch(() => reasonOf(call));
}

test("a mailed code is a recent proof where the provider gives none, once, and is audited", async () => {
  const owner = await providerOnly();
  const endOthers = () => owner.api.account.sessions.endOthers.mutate();
  const page = await provider.travel(owner, "/auth/oidc/reauthenticate", owner.subject);
  expect(outcomeIn(page)).toBe("provider_proof_stale");
  const code = await owner.askForCode();
  expect(await confirm(owner, WRONG)).toBe("mailed_code_invalid");
  expect(await reasonOf(endOthers())).toBe("reauthentication_required");

  const oldCookie = owner.copy();
  expect(await confirm(owner, ` ${code.toUpperCase().replace("-", " ")}`)).toBe("proved");
  expect((await app.eventsOf(owner.user)).slice(-3)).toMatchObject([
    { kind: "session.code_mailed" },
    { kind: "sign_in.failed", details: { reason: "mailed_code_invalid" } },
    { kind: "session.reauthenticated", details: { method: "mailed_code" } },
  ]);
  await endOthers();
  await owner.api.account.passkeys.begin.mutate();
  expect(await confirm(owner, code)).toBe("mailed_code_invalid");
  expect(await confirm(oldCookie, code)).toBe("not_signed_in");
});

test("a mailed code works only in the session that asked for it", async () => {
  await app.setPolicy({ maxBrowserSessions: null });
  const owner = await providerOnly();
  const second = app.browser();
  await provider.signIn(second, owner.subject);
  const code = await owner.askForCode();
  await second.api.auth.mailedCode.send.mutate();
  expect(await confirm(second, code)).toBe("mailed_code_invalid");
  expect(await confirm(owner, code)).toBe("proved");
});

test("of parallel uses on two nodes, one passes", async () => {
  const node = await startTestApp({ beside: app });
  onTestFinished(node.close);
  const owner = await providerOnly();
  const code = await owner.askForCode();
  const browsers = [app, node, app, node].map((at) => at.browser({ cookies: owner.cookies }));
  const outcomes = await Promise.all(browsers.map((browser) => confirm(browser, code)));
  expect(outcomes.filter((outcome) => outcome === "proved")).toHaveLength(1);
});

test("a mailed code dies after ten minutes, with a newer one, a new email or a disable", async () => {
  const owner = await providerOnly();
  const [older, newer] = [await owner.askForCode(), await owner.askForCode()];
  expect(await confirm(owner, older)).toBe("mailed_code_invalid");
  app.clock.advance(10 * MINUTE_MS);
  expect(await confirm(owner, newer)).toBe("mailed_code_invalid");

  const code = await owner.askForCode();
  await updateUser(app.core, {}, owner.user.id, { email: `${randomUUID()}@acme.example` });
  expect(await confirm(owner, code)).toBe("mailed_code_invalid");
  await setUsersActive(app.core, {}, [owner.user.id], false);
  expect(await confirm(owner, code)).toBe("not_signed_in");
});

test("a mailed code never stands in for a password, also one that came after it", async () => {
  const { api, user } = await app.signedIn();
  expect(await reasonOf(api.auth.mailedCode.send.mutate())).toBe("mailed_code_not_allowed");
  expect(await app.mailTo(user.email)).toEqual([]);

  const owner = await providerOnly();
  const code = await owner.askForCode();
  const { passwordHash } = await getUser(app.core, { id: user.id });
  await writeUser(app.core, owner.user.id, { passwordHash });
  expect(await confirm(owner, code)).toBe("mailed_code_not_allowed");
});

test("the second factor is still asked for, and a right mailed code does not lift its delay", async () => {
  const owner = await providerOnly();
  await confirm(owner, await owner.askForCode());
  const { nextCode } = await app.enrolTotp(owner);
  app.clock.advance(10 * MINUTE_MS);
  const code = await owner.askForCode();
  expect(await confirm(owner, code)).toBe("second_factor_required");
  for (let guess = 0; guess < 5; guess++) {
    expect(await confirm(owner, code, "wrong")).toBe("invalid_code");
  }
  expect(await confirm(owner, code, "wrong")).toBe("too_many_attempts");
  expect(await reasonOf(owner.api.account.totp.remove.mutate())).toBe("reauthentication_required");
  expect(await confirm(owner, code, nextCode())).toBe("proved");
});

test("guesses at a mailed code are delayed, also in parallel and across new codes", async () => {
  const owner = await providerOnly();
  await owner.askForCode();
  const outcomes = await Promise.all(Array.from({ length: 9 }, () => confirm(owner, WRONG)));
  expect(outcomes.filter((outcome) => outcome === "mailed_code_invalid")).toHaveLength(5);
  const code = await owner.askForCode();
  expect(await confirm(owner, code)).toBe("too_many_attempts");
  app.clock.advance(5 * SECOND_MS);
  expect(await confirm(owner, code)).toBe("proved");
});

test("asking is delayed after three unused codes, and never for codes that were used", async () => {
  const owner = await providerOnly();
  for (let round = 0; round < 4; round++) {
    expect(await confirm(owner, await owner.askForCode())).toBe("proved");
  }
  await owner.askForCode();
  await owner.askForCode();
  const code = await owner.askForCode();
  expect(await reasonOf(owner.askForCode())).toBe("too_many_attempts");
  expect(await confirm(owner, code)).toBe("proved");
});

test("the database holds no code, and the clean-up removes only expired ones", async () => {
  app.clock.advance(DAY_MS);
  await runCleanup(app.core);
  const code = await (await providerOnly()).askForCode();
  const rows = await app.core.db.select().from(mailedCodes);
  expect(rows).toMatchObject([{ signature: expect.stringMatching(/^1\.[\da-f]{64}$/) }]);
  expect(JSON.stringify(rows).replaceAll("-", "")).not.toContain(code.replace("-", ""));
  expect(await runCleanup(app.core)).toMatchObject({ mailedCodes: 0 });
  app.clock.advance(11 * MINUTE_MS);
  expect(await runCleanup(app.core)).toMatchObject({ mailedCodes: 1 });
});

test("a mailed code outlives a rotation of the secret", async () => {
  const own = await startTestApp({ env, mail: true });
  onTestFinished(own.close);
  const [browser, email] = [own.browser(), "kim@acme.example"];
  await provider.signIn(browser, provider.addPerson({ email, email_verified: true }));
  await browser.api.auth.mailedCode.send.mutate();
  const code = codeIn((await own.mailTo(email)).at(-1));
  const secrets = { SESSION_SECRET: `new ${TEST_SECRET}`, SESSION_SECRET_PREVIOUS: TEST_SECRET };
  const rotated = await startTestApp({ beside: own, env: secrets });
  onTestFinished(rotated.close);
  expect(await confirm(rotated.browser({ cookies: browser.cookies }), code)).toBe("proved");
});

test("while mail is paused, asking says so, and the code still follows", async () => {
  const owner = await providerOnly();
  const ask = () => owner.api.auth.mailedCode.send.mutate();
  app.inbox.replies.DATA = () => "550 5.4.5 Daily user sending limit exceeded";
  onTestFinished(() => void Object.assign(app.inbox.replies, { DATA: undefined }));
  expect(await ask()).toMatchObject({ email: owner.user.email, mailPaused: false });
  expect(await app.mailTo(owner.user.email)).toEqual([]);
  expect(await ask()).toMatchObject({ mailPaused: true });

  app.inbox.replies.DATA = undefined;
  app.clock.advance(MINUTE_MS);
  const outcomes = [];
  for (const mail of await app.mailTo(owner.user.email)) {
    outcomes.push(await confirm(owner, codeIn(mail)));
  }
  expect(outcomes.sort()).toEqual(["mailed_code_invalid", "proved"]);
});

test("without a mail server, asking says so", async () => {
  const node = await startTestApp({ beside: app });
  onTestFinished(node.close);
  const { api } = node.browser({ cookies: (await providerOnly()).cookies });
  expect(await reasonOf(api.auth.mailedCode.send.mutate())).toBe("mail_not_configured");
});

test("pages are told that Google cannot re-authenticate", async () => {
  const settings = app.core.config.oidc!;
  const ask = async () => (await app.browser().api.auth.config.query()).canProviderReauthenticate;
  expect(await ask()).toBe(true);
  onTestFinished(() => void Object.assign(settings, { issuer: env.OIDC_ISSUER }));
  // Only the name is compared. Nothing is sent there.
  settings.issuer = "https://accounts.google.com/";
  expect(await ask()).toBe(false);
});
