import { randomUUID } from "node:crypto";
import { eq } from "drizzle-orm";
import { exportJWK, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { afterAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { LOGOUT_EVENT } from "@/contract/logouts";
import { findLogouts } from "@/core/logouts/find";
import { sendLogouts } from "@/core/logouts/send";
import { DAY_MS, MINUTE_MS } from "@/platform/clock";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { outcomeIn, startIdentityProvider, type TestProvider } from "@/testing/identity-provider";
import { openLogoutApp } from "@/testing/logouts";
import { startTestApp, type TestApp, useTestApp } from "@/testing/test-app";
import { reasonOf, type TestBrowser } from "@/testing/test-browser";
import { removeOldProviderLogouts } from "./logout";

const APP_URL = "http://localhost:3000";

/** A Portero and a real provider that sends it logouts, with or without `sid`. */
async function usePair(sid: boolean) {
  const provider = await startIdentityProvider(APP_URL, { url: () => app.url, sid });
  const app: TestApp = useTestApp({ env: { ...provider.env, LOG_LEVEL: "error" } });
  afterAll(() => provider.stop());
  beforeEach(async () => {
    // The provider dates its tokens by the real clock.
    app.clock.advance(Date.now() - app.clock.now().getTime());
    await app.setPolicy({ maxBrowserSessions: null });
  });

  /** A user with an identity, and a session that came from their password. */
  async function linked() {
    const byPassword = await app.signedIn();
    const subject = provider.addPerson();
    await provider.link(byPassword, subject);
    async function signIn() {
      const [here, there] = [app.browser(), provider.browser()];
      await provider.signIn(here, subject, { there });
      return { ...here, there };
    }
    return { user: byPassword.user, byPassword, subject, signIn };
  }
  return { app, provider, linked };
}

const areSignedIn = (...browsers: TestBrowser[]) =>
  Promise.all(browsers.map(async ({ api }) => (await api.auth.me.query()) !== null));

function claimsOf({ env }: TestProvider, changes: object) {
  const iat = Math.floor(Date.now() / 1000);
  const usual = { iss: env.OIDC_ISSUER, aud: env.OIDC_CLIENT_ID, iat, exp: iat + 120 };
  return { ...usual, jti: randomUUID(), events: { [LOGOUT_EVENT]: {} }, ...changes };
}

function sign(
  provider: TestProvider,
  changes: object,
  header = {},
  key: object = provider.signingKey,
) {
  return new SignJWT(claimsOf(provider, changes))
    .setProtectedHeader({ alg: "RS256", kid: "signing", typ: "logout+jwt", ...header })
    .sign(key);
}

function post({ url }: TestApp, ...tokens: string[]) {
  const body = new URLSearchParams(tokens.map((token) => ["logout_token", token]));
  return fetch(`${url}/auth/oidc/backchannel-logout`, { method: "POST", body });
}

describe("a provider that names its session", async () => {
  const { app, provider, linked } = await usePair(true);

  test("ends the session that came from it and no other, and the apps are told", async () => {
    const { user, byPassword, signIn } = await linked();
    const [stranger, other, leaving] = [
      await (await linked()).signIn(),
      await signIn(),
      await signIn(),
    ];
    const moodle = await openLogoutApp(app.core);
    onTestFinished(moodle.stop);
    const sid = await moodle.enter(user);
    const phone = app.browser({ token: await app.issueToken(user) });

    await provider.signOut(leaving.there);
    expect(await areSignedIn(leaving, other, byPassword, stranger, phone)).toEqual([
      false,
      true,
      true,
      true,
      true,
    ]);
    expect(JSON.stringify(await leaving.api.auth.status.query())).toContain("provider_logout");
    expect((await app.eventsOf(user)).filter(({ kind }) => kind === "session.ended")).toMatchObject(
      [{ actorId: null, details: { reason: "provider_logout", count: 1 } }],
    );
    await findLogouts(app.core);
    await sendLogouts(app.core);
    expect(moodle.sids()).toEqual([sid]);
  });

  test("stops a sign-in that waits for its second factor, and finds one that has passed it", async () => {
    const { byPassword, signIn } = await linked();
    const { nextCode } = await app.enrolTotp(byPassword);
    const [waiting, passed] = [await signIn(), await signIn()];
    await provider.signOut(waiting.there);
    const late = waiting.api.auth.secondFactor.mutate({ code: nextCode() });
    expect(await reasonOf(late)).toBe("pending_sign_in_expired");

    await passed.api.auth.secondFactor.mutate({ code: nextCode() });
    expect(await areSignedIn(passed)).toEqual([true]);
    app.clock.advance(-MINUTE_MS);
    await provider.signOut(passed.there);
    expect(await areSignedIn(passed)).toEqual([false]);
  });

  test("follows a re-authentication to the provider's newer session", async () => {
    const { subject, signIn } = await linked();
    const [browser, there] = [await signIn(), provider.browser()];
    await provider.travel(browser, "/auth/oidc/reauthenticate", subject, { there });
    await browser.api.auth.provider.reauthenticate.mutate({});
    await provider.signOut(there);
    expect(await areSignedIn(browser)).toEqual([false]);
  });

  test("needs no sub, and ends nothing for a sub that is not the session's", async () => {
    const browser = await (await linked()).signIn();
    const sid = provider.sids.at(-1);
    expect((await post(app, await sign(provider, { sid, sub: "someone else" }))).status).toBe(200);
    expect(await areSignedIn(browser)).toEqual([true]);
    expect((await post(app, await sign(provider, { sid }))).status).toBe(200);
    expect(await areSignedIn(browser)).toEqual([false]);
  });
});

describe("a provider that names only the person", async () => {
  const { app, provider, linked } = await usePair(false);

  test("ends each session of that identity, also once it is unlinked, and a new sign-in works", async () => {
    const { byPassword, signIn } = await linked();
    const [first, second] = [await signIn(), await signIn()];
    await provider.signOut(first.there);
    expect(await areSignedIn(first, second, byPassword)).toEqual([false, false, true]);

    const third = await signIn();
    const { items } = await byPassword.api.account.identities.list.query();
    await byPassword.api.account.identities.unlink.mutate({ identityId: items[0].id });
    expect(await areSignedIn(third)).toEqual([true]);
    await provider.signOut(third.there);
    expect(await areSignedIn(third)).toEqual([false]);
  });

  test("ends a session of release 0.1.0, which has no record of its identity", async () => {
    const { user, byPassword, signIn } = await linked();
    const browser = await signIn();
    await app.core.db
      .update(browserSessions)
      .set({ identityId: null })
      .where(eq(browserSessions.userId, user.id));
    await provider.signOut(browser.there);
    expect(await areSignedIn(browser, byPassword)).toEqual([false, true]);
  });

  test("stops a sign-in whose tokens were being fetched as the logout came", async () => {
    const { subject } = await linked();
    provider.faults.beforeUserinfo = async () => {
      app.clock.advance(1);
      await post(app, await sign(provider, { sub: subject }));
    };
    onTestFinished(() => void Object.assign(provider.faults, { beforeUserinfo: undefined }));
    const browser = app.browser();
    expect(outcomeIn(await provider.signIn(browser, subject))).toBe("pending_sign_in_expired");
    expect(await areSignedIn(browser)).toEqual([false]);
  });

  test("a token works once, over all nodes, and never ends a later session", async () => {
    const { subject, signIn } = await linked();
    const second = await startTestApp({ env: provider.env, beside: app });
    onTestFinished(second.close);
    const token = await sign(provider, { sub: subject });
    const answers = await Promise.all([app, second, app, second].map((node) => post(node, token)));
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 400, 400, 400]);
    expect(answers[0].headers.get("cache-control")).toBe("no-store");

    const browser = await signIn();
    await removeOldProviderLogouts(app.core);
    expect((await (await post(app, token)).json()).error_description).toContain("used before");
    expect(await areSignedIn(browser)).toEqual([true]);

    app.clock.advance(DAY_MS + MINUTE_MS);
    expect(await removeOldProviderLogouts(app.core)).toBeGreaterThan(0);
    expect((await post(app, token)).status).toBe(400);
  });

  test("a token that fails a check ends nothing, and the answer names the check", async () => {
    const { subject: sub, signIn } = await linked();
    const browser = await signIn();
    const now = Math.floor(Date.now() / 1000);
    const foreignKey = await exportJWK(
      (await generateKeyPair("RS256", { extractable: true })).privateKey,
    );
    const clientSecret = new TextEncoder().encode(provider.env.OIDC_CLIENT_SECRET);
    const changed = (claims: object) => sign(provider, { sub, ...claims });
    const cases: Array<[string, string | Promise<string>]> = [
      ["signature", sign(provider, { sub }, {}, foreignKey)],
      ["no applicable key", sign(provider, { sub }, { kid: "another" })],
      ["'alg'", sign(provider, { sub }, { alg: "HS256" }, clientSecret)],
      ["'alg'", new UnsecuredJWT(claimsOf(provider, { sub })).encode()],
      ["'typ'", sign(provider, { sub }, { typ: "at+jwt" })],
      ["'iss'", changed({ iss: "https://another.example" })],
      ["'aud'", changed({ aud: "another" })],
      ["'azp'", changed({ aud: ["portero", "another"] })],
      ["'exp'", changed({ exp: undefined })],
      ["'exp'", changed({ iat: now - 300, exp: now - 120 })],
      ["'iat'", changed({ iat: undefined })],
      ["'iat'", changed({ iat: now - 900 })],
      ["'iat'", changed({ iat: now + 300, exp: now + 400 })],
      ["'jti'", changed({ jti: undefined })],
      ["'events'", changed({ events: undefined })],
      ["'events'", changed({ events: { another: {} } })],
      ["'events'", changed({ events: { [LOGOUT_EVENT]: true } })],
      ["'nonce'", changed({ nonce: "" })],
      ["'sid'", changed({ sid: 7 })],
      ["neither", changed({ sub: undefined })],
      ["JWS", "not a token"],
      ["one logout_token", ""],
    ];
    for (const [check, token] of cases) {
      const answer = await post(app, await token);
      expect([answer.status, await answer.json()]).toEqual([
        400,
        { error: "invalid_request", error_description: expect.stringContaining(check) },
      ]);
    }
    expect((await post(app, await changed({}), await changed({}))).status).toBe(400);
    expect(await areSignedIn(browser)).toEqual([true]);
  });

  test.each([
    ["no typ", {}, { typ: undefined }],
    ["the typ JWT", {}, { typ: "JWT" }],
    ["a second audience with azp", { aud: ["portero", "another"], azp: "portero" }, {}],
    ["a sid that the ID token lacked", { sid: "unseen" }, {}],
  ])("a token with %s is accepted", async (_, claims, header) => {
    const { subject: sub, signIn } = await linked();
    const browser = await signIn();
    expect((await post(app, await sign(provider, { sub, ...claims }, header))).status).toBe(200);
    expect(await areSignedIn(browser)).toEqual([false]);
  });

  test("a token that could not be checked for an outage can be sent again", async () => {
    const fresh = await startTestApp({ env: { ...provider.env, LOG_LEVEL: "error" }, beside: app });
    onTestFinished(fresh.close);
    const token = await sign(provider, { sub: "nobody" });
    await provider.stop();
    expect((await post(fresh, token)).status).toBe(502);
    await provider.start();
    await provider.follow(fresh.browser(), "/auth/oidc/start");
    await provider.stop();
    expect((await post(fresh, token)).status).toBe(502);
    await provider.start();
    expect((await post(fresh, token)).status).toBe(200);
  });
});
