import { randomUUID } from "node:crypto";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { createUser } from "@/core/users/create";
import { resetPassword } from "@/core/users/passwords";
import { findUser } from "@/core/users/records";
import { MINUTE_MS } from "@/platform/clock";
import { addExam } from "@/testing/exams";
import { outcomeIn, startIdentityProvider } from "@/testing/identity-provider";
import { tokenIn } from "@/testing/inbox";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";
import { reasonOf, type TestBrowser } from "@/testing/test-browser";

const provider = await startIdentityProvider("http://localhost:3000");
const app = useTestApp({
  env: { ...provider.env, OIDC_ALLOWED_DOMAINS: "acme.example", LOG_LEVEL: "error" },
});
afterAll(() => provider.stop());

const START = "/auth/oidc/start";
const listedEmail = () => `${randomUUID()}@acme.example`;
const verified = (email: string) => provider.addPerson({ email, email_verified: true });
const outcomeFor = async (subject: string, trip?: Parameters<typeof provider.signIn>[2]) =>
  outcomeIn(await provider.signIn(app.browser(), subject, trip)) ?? "accepted";

function allowCreation() {
  const settings = app.core.config.oidc!;
  settings.createUsers = true;
  onTestFinished(() => void Object.assign(settings, { createUsers: false }));
}

async function proveAgain(browser: TestBrowser, subject: string) {
  await provider.travel(browser, "/auth/oidc/reauthenticate", subject);
  await browser.api.auth.provider.reauthenticate.mutate({});
}

async function linked() {
  await app.setPolicy({ maxBrowserSessions: null });
  const browser = await app.signedIn();
  const subject = provider.addPerson({ email: "robin@elsewhere.example" });
  expect(await provider.link(browser, subject)).toBe("/account?provider=ok");
  return { ...browser, subject };
}

describe("the trip", () => {
  test("uses PKCE, state and a nonce, and keeps the return URL for the page to check", async () => {
    const { user, subject } = await linked();
    const browser = app.browser();
    const providerUrl = await provider.follow(browser, `${START}?next=/sessions`);
    expect(Object.fromEntries(new URL(providerUrl).searchParams)).toMatchObject({
      response_type: "code",
      code_challenge_method: "S256",
      state: expect.stringMatching(/.{43}/),
      nonce: expect.stringMatching(/.{43}/),
    });
    const page = await provider.follow(browser, await provider.visit(providerUrl, subject));
    expect(page).toBe("/login?next=%2Fsessions&resume=1");
    expect((await browser.api.auth.me.query())?.id).toBe(user.id);
  });

  test("ends only in the browser that began it, once, and within ten minutes", async () => {
    const { subject } = await linked();
    const [browser, other] = [app.browser(), app.browser()];
    const answerFor = async (who: TestBrowser) =>
      provider.visit(await provider.follow(who, START), subject);
    const outcome = async (who: TestBrowser, path: string) =>
      outcomeIn(await provider.follow(who, path));

    const [answer, late] = [await answerFor(browser), await answerFor(other)];
    expect(await outcome(app.browser(), answer)).toBe("pending_sign_in_expired");
    expect(await outcome(other, answer)).toBe("pending_sign_in_expired");
    const copy = browser.copy();
    expect(await provider.follow(browser, answer)).toBe("/");
    expect(await outcome(copy, answer)).toBe("provider_refused");
    app.clock.advance(10 * MINUTE_MS);
    expect(await outcome(other, late)).toBe("pending_sign_in_expired");
  });

  test("refuses an ID token with another nonce or another key's signature", async () => {
    const { subject } = await linked();
    const edit = (url: URL) => url.searchParams.set("nonce", "another");
    expect(await outcomeFor(subject, { edit })).toBe("provider_answer_invalid");

    provider.faults.foreignKeys = true;
    app.clock.advance(MINUTE_MS);
    const outcome = await outcomeFor(subject);
    provider.faults.foreignKeys = false;
    app.clock.advance(MINUTE_MS);
    expect(outcome).toBe("provider_answer_invalid");
  });

  test("says so when the provider refuses or is down, and passwords still work", async () => {
    const { user, subject } = await linked();
    expect(await outcomeFor(subject, { cancel: true })).toBe("provider_refused");

    const browser = app.browser();
    const answer = await provider.visit(await provider.follow(browser, START), subject);
    await provider.stop();
    app.clock.advance(MINUTE_MS);
    const outcomes = [outcomeIn(await provider.follow(browser, answer)), await outcomeFor(subject)];
    await app.signIn(user);
    await provider.start();
    expect(outcomes).toEqual(["provider_unavailable", "provider_unavailable"]);
    expect(await outcomeFor(subject)).toBe("accepted");
  });

  test("is no recent proof, since the provider may have asked for nothing", async () => {
    const { subject } = await linked();
    const browser = app.browser();
    await provider.signIn(browser, subject);
    const enrolment = browser.api.account.totp.begin.mutate();
    expect(await reasonOf(enrolment)).toBe("reauthentication_required");
  });

  test("is a first factor only", async () => {
    const owner = await linked();
    const { nextCode } = await app.enrolTotp(owner);
    const browser = app.browser();
    expect(await provider.signIn(browser, owner.subject)).toBe("/login?resume=1");
    expect(await browser.api.auth.me.query()).toBeNull();
    const step = await browser.api.auth.secondFactor.mutate({ code: nextCode() });
    expect(step.status).toBe("signed_in");
  });

  test("opens nothing after a reset, and nothing ever again if the reset removed it", async () => {
    const { user, subject } = await linked();
    const { temporaryPassword } = await resetPassword(app.core, {}, user.id);
    expect(await outcomeFor(subject)).toBe("password_reset_pending");
    const { auth } = app.browser().api;
    await auth.login.mutate({ email: user.email, password: temporaryPassword! });
    await auth.setPassword.mutate({ newPassword: NEW_PASSWORD });
    expect(await outcomeFor(subject)).toBe("accepted");

    await resetPassword(app.core, {}, user.id, { clearFactors: true });
    expect(await outcomeFor(subject)).toBe("identity_not_linked");
  });
});

describe("several tabs", () => {
  const leaveFor = (browser: TestBrowser, next: string) =>
    provider.follow(browser, `${START}?${new URLSearchParams({ next })}`);
  const flowCookies = ({ cookies }: TestBrowser) =>
    [...cookies].filter(([name]) => name.includes("provider_flow"));

  test("each comes back to its own page, also when they left at the same moment", async () => {
    const { subject } = await linked();
    const browser = app.browser();
    const urls = await Promise.all(["/a", "/b", "/c"].map((next) => leaveFor(browser, next)));
    const comeBack = async (tab: number, cancel = false) =>
      provider.follow(browser, await provider.visit(urls[tab]!, subject, { cancel }));
    expect(await comeBack(1, true)).toBe("/login?next=%2Fb&provider=provider_refused");
    expect(await comeBack(0)).toBe("/login?next=%2Fa&resume=1");
    expect(await comeBack(2)).toBe("/login?next=%2Fc&resume=1");
    expect(flowCookies(browser)).toEqual([]);
  });

  test("a link and a re-authentication do not disturb each other", async () => {
    const owner = await linked();
    const { url } = await owner.api.account.identities.link.mutate();
    const done = await provider.travel(owner, "/auth/oidc/reauthenticate", owner.subject);
    expect(done).toBe("/auth/oidc/done?provider=ok");
    const answer = await provider.visit(url, provider.addPerson());
    expect(await provider.follow(owner, answer)).toBe("/account?provider=ok");
  });

  test("the oldest give way before the cookies grow too large, and take no other's page", async () => {
    const { subject } = await linked();
    const browser = app.browser();
    const urls = [];
    for (let tab = 0; tab < 30; tab++) {
      urls.push(await leaveFor(browser, `/${tab}`));
      app.clock.advance(1);
    }
    expect(flowCookies(browser).flat().join("").length).toBeLessThan(5000);
    const comeBack = async (url: string) =>
      provider.follow(browser, await provider.visit(url, subject));
    expect(await comeBack(urls[0]!)).toBe("/login?provider=pending_sign_in_expired");
    expect(await comeBack(urls[20]!)).toBe("/login?next=%2F20&resume=1");
  });

  test("a trip that began on 0.1.0, with its single cookie, still ends", async () => {
    const { subject } = await linked();
    const before = app.browser();
    const answer = await provider.visit(await leaveFor(before, "/a"), subject);
    const cookies = new Map([["portero_provider_flow", flowCookies(before)[0]![1]]]);
    const page = await provider.follow(app.browser({ cookies }), answer);
    expect(page).toBe("/login?next=%2Fa&resume=1");
  });
});

describe("linking by the user", () => {
  test("an identity has one owner, who alone can unlink it", async () => {
    const { api, subject } = await linked();
    const other = await app.signedIn();
    expect(await provider.link(other, subject)).toBe("/account?provider=identity_taken");
    const [identity] = (await api.account.identities.list.query()).items;
    expect(identity).toMatchObject({ email: "robin@elsewhere.example", usable: true });

    const identityId = identity!.id;
    const foreign = other.api.account.identities.unlink.mutate({ identityId });
    expect(await reasonOf(foreign)).toBe("not_found");
    await api.account.identities.unlink.mutate({ identityId });
    expect(await outcomeFor(subject)).toBe("identity_not_linked");
  });

  test("needs the same session, with a recent proof, at the callback", async () => {
    const browser = await app.signedIn();
    const subject = provider.addPerson();
    const depart = async () =>
      provider.visit((await browser.api.account.identities.link.mutate()).url, subject);

    const first = await depart();
    await browser.api.auth.login.mutate(await app.addUser());
    expect(outcomeIn(await provider.follow(browser, first))).toBe("pending_sign_in_expired");

    app.clock.advance(9 * MINUTE_MS);
    const second = await depart();
    app.clock.advance(2 * MINUTE_MS);
    expect(outcomeIn(await provider.follow(browser, second))).toBe("reauthentication_required");
    expect(await outcomeFor(subject)).toBe("identity_not_linked");
  });
});

describe("linking by email", () => {
  test.each([
    ["a verified address in a listed domain", "acme.example", true, "user", "accepted"],
    ["an unverified address", "acme.example", false, "user", "identity_not_linked"],
    ["an unlisted domain", "other.example", true, "user", "identity_not_linked"],
    ["a subdomain", "x.acme.example", true, "user", "identity_not_linked"],
    ["an admin", "acme.example", true, "admin", "identity_not_linked"],
  ] as const)("%s", async (_, domain, email_verified, role, outcome) => {
    const { email } = await app.addUser({ email: `${randomUUID()}@${domain}`, role });
    const subject = provider.addPerson({ email: email.toUpperCase(), email_verified });
    expect(await outcomeFor(subject)).toBe(outcome);
  });

  test("takes the verdict from userinfo when the ID token has only the email, as Okta's does", async () => {
    const [{ email }, other] = [await app.addUser({ email: listedEmail() }), listedEmail()];
    const aboutAnother = provider.addPerson({ email: other, email_verified: true }, { email });
    expect(await outcomeFor(aboutAnother)).toBe("identity_not_linked");
    const subject = provider.addPerson({ email, email_verified: true }, { email });
    expect(await outcomeFor(subject)).toBe("accepted");
  });

  test("takes Entra's xms_edov as a string, and a missing name from userinfo", async () => {
    allowCreation();
    const email = listedEmail();
    const subject = provider.addPerson({ name: "Inés Roig" }, { email, xms_edov: "1" });
    expect(await outcomeFor(subject)).toBe("accepted");
    expect(await findUser(app.core, { email })).toMatchObject({ name: "Inés Roig" });
  });

  test("a failing userinfo stops only the sign-in that depends on it", async () => {
    const known = await linked();
    const { email } = await app.addUser({ email: listedEmail() });
    provider.faults.userinfoDown = true;
    onTestFinished(() => void Object.assign(provider.faults, { userinfoDown: false }));
    expect(await outcomeFor(known.subject)).toBe("accepted");
    expect(await outcomeFor(provider.addPerson({}, { email }))).toBe("provider_unavailable");
    const whole = provider.addPerson({}, { email, email_verified: true });
    expect(await outcomeFor(whole)).toBe("accepted");
  });

  test("an email that passes to another subject does not bring the account along", async () => {
    const { email } = await app.addUser({ email: listedEmail() });
    expect(await outcomeFor(verified(email))).toBe("accepted");
    expect(await outcomeFor(verified(email))).toBe("identity_not_linked");
  });

  test("a refused sign-in links nothing", async () => {
    const user = await app.addUser({ email: listedEmail() });
    await resetPassword(app.core, {}, user.id);
    expect(await outcomeFor(verified(user.email))).toBe("password_reset_pending");
    expect((await app.eventsOf(user)).map(({ kind }) => kind)).not.toContain("factor.added");
  });

  test("takes the place of an invitation", async () => {
    const details = { email: listedEmail(), name: "Kim", role: "user" } as const;
    const { invitationLink } = await createUser(app.core, {}, details, "invite");
    expect(await provider.signIn(app.browser(), verified(details.email))).toBe("/");
    const use = app.browser().api.auth.useLink.mutate({ token: tokenIn(invitationLink) });
    expect(await reasonOf(use)).toBe("link_invalid");
  });

  test("creates an account only when that is turned on, and in listed domains", async () => {
    const email = listedEmail();
    const subject = provider.addPerson({ email, email_verified: true, name: "Inés Roig" });
    expect(await outcomeFor(subject)).toBe("identity_not_linked");
    allowCreation();
    expect(await outcomeFor(verified("new@other.example"))).toBe("identity_not_linked");
    expect(await findUser(app.core, { email: "new@other.example" })).toBeUndefined();

    const browser = app.browser();
    expect(await provider.signIn(browser, subject)).toBe("/");
    const { account } = browser.api;
    const created = { email, name: "Inés Roig", role: "user", password: "none" };
    expect(await account.get.query()).toMatchObject(created);
    await proveAgain(browser, subject);
    const identityId = (await account.identities.list.query()).items[0]!.id;
    const unlinking = account.identities.unlink.mutate({ identityId });
    expect(await reasonOf(unlinking)).toBe("last_sign_in_method");
  });
});

describe("re-authentication", () => {
  const PATH = "/auth/oidc/reauthenticate";

  test("takes a fresh sign-in at the provider and the second factor, once", async () => {
    allowCreation();
    const browser = app.browser();
    const subject = verified(listedEmail());
    await provider.signIn(browser, subject);
    await proveAgain(browser, subject);
    const { nextCode } = await app.enrolTotp(browser);
    app.clock.advance(11 * MINUTE_MS);
    const { account, auth } = browser.api;
    const confirm = (code?: string) => auth.provider.reauthenticate.mutate({ code });
    expect(await reasonOf(confirm(nextCode()))).toBe("provider_proof_stale");

    expect(await provider.travel(browser, PATH, subject)).toBe("/auth/oidc/done?provider=ok");
    expect(await reasonOf(confirm())).toBe("second_factor_required");
    expect(await reasonOf(account.totp.remove.mutate())).toBe("reauthentication_required");
    await confirm(nextCode());
    await account.totp.remove.mutate();
    expect(await reasonOf(confirm())).toBe("provider_proof_stale");
  });

  test("refuses an old sign-in, a token with no auth_time and someone else's identity", async () => {
    const [owner, stranger] = [await linked(), await linked()];
    const outcome = async (subject: string, maxAge?: string) => {
      function edit({ searchParams }: URL) {
        if (maxAge === undefined) return;
        searchParams.delete("prompt");
        searchParams.set("max_age", maxAge);
      }
      const trip = { edit, signedInSecondsAgo: maxAge ? 600 : 0 };
      return outcomeIn(await provider.travel(owner, PATH, subject, trip));
    };
    expect(await outcome(owner.subject, "9999")).toBe("provider_proof_stale");
    expect(await outcome(owner.subject, "")).toBe("provider_proof_stale");
    expect(await outcome(stranger.subject)).toBe("identity_not_linked");
    const confirm = owner.api.auth.provider.reauthenticate.mutate({});
    expect(await reasonOf(confirm)).toBe("provider_proof_stale");
  });
});

test("an exam refuses a second browser that comes through the provider", async () => {
  const desk = await linked();
  await addExam(app, { pupils: [desk.user] });
  await desk.api.auth.me.query();
  expect(await provider.signIn(app.browser(), desk.subject)).toBe(
    "/login?provider=exam_locked&cause=seat",
  );
  desk.restart();
  expect(await provider.signIn(desk, desk.subject)).toBe("/");
});
