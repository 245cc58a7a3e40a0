import * as openid from "openid-client";
import { expect, test } from "vitest";
import { resetPassword } from "@/core/users/passwords";
import { MINUTE_MS } from "@/platform/clock";
import { addGroup } from "@/testing/groups";
import { addGuardedApp, createAppBrowser, EXAM_ORIGIN, targetOf } from "@/testing/guarded-app";
import {
  ALL_SCOPES,
  addOidcApp,
  locationOf,
  OIDC_CALLBACK,
  oauthOutcome,
} from "@/testing/oidc-client";
import { createPasskey } from "@/testing/passkey";
import { NEW_PASSWORD, useTestApp } from "@/testing/test-app";

const portero = useTestApp();

/** The page that a request leads to, and the request to make afterwards. */
async function visit(browser, path: string) {
  const { pathname, searchParams } = locationOf(await browser.fetch(path));
  return { page: pathname, ask: searchParams.get("ask"), next: searchParams.get("next") ?? "" };
}

async function errorFor(browser, app, parameters) {
  const { answer } = await app.fetchCode(browser, parameters);
  expect(answer.origin + answer.pathname).toBe(OIDC_CALLBACK);
  return answer.searchParams.get("error");
}

test("a stock client signs a user in, and gets the claims of the scopes that it asked for", async () => {
  const app = await addOidcApp(portero);
  const names = { givenName: "José", familyName: "Núñez", name: "José Núñez", username: "jnunez" };
  const user = await portero.addUser({ ...names, locale: "es" });
  await addGroup(portero.core, [user], { name: "4º B, Física" });
  const browser = portero.browser();
  const { path, finish } = await app.begin({ login_hint: "jnunez" });

  const { page, next } = await visit(browser, path);
  expect([page, [...browser.cookies.keys()]]).toEqual(["/login", []]);
  const destination = await browser.api.auth.destination.query({ next });
  expect(destination).toEqual({ name: "Moodle", loginHint: "jnunez" });
  await browser.api.auth.login.mutate(user);
  const { url } = await browser.api.auth.returnAddress.query({ next });
  const tokens = await finish(locationOf(await browser.fetch(url)));

  const claims = {
    sub: user.id,
    email: user.email,
    email_verified: false,
    name: "José Núñez",
    given_name: "José",
    family_name: "Núñez",
    preferred_username: "jnunez",
    locale: "es",
    groups: ["4º B, Física"],
  };
  expect(tokens).toMatchObject({ scope: ALL_SCOPES, expires_in: 300, token_type: "bearer" });
  expect(tokens.claims()).toMatchObject({
    ...claims,
    amr: ["pwd"],
    auth_time: portero.clock.now().getTime() / 1000,
    sid: expect.any(String),
  });
  expect(await app.userinfo(tokens)).toEqual(claims);
  expect([...browser.cookies.keys()].filter((name) => !name.startsWith("portero_"))).toEqual([]);

  const bare = await app.signIn(browser, { scope: "openid unknown" });
  expect([bare.scope, await app.userinfo(bare)]).toEqual(["openid", { sub: user.id }]);
  expect(bare.claims()).not.toHaveProperty("email");
  expect(bare.claims().sid).not.toBe(tokens.claims().sid);
  const entered = (await portero.eventsOf(user)).filter(({ kind }) => kind === "app.entered");
  expect(entered.map(({ details }) => details)).toEqual([{ appId: app.id, name: "Moodle" }]);
});

test("no code is issued until the temporary password, second factor and takeover are past", async () => {
  const app = await addOidcApp(portero);
  const first = await portero.signedIn();
  const { nextCode } = await portero.enrolTotp(first);
  const browser = portero.browser();
  const { auth } = browser.api;
  const expectStep = async (call, status) => {
    expect((await call).status).toBe(status);
    expect((await app.fetchCode(browser)).answer.pathname).toBe("/login");
  };
  await expectStep(auth.login.mutate(first.user), "second_factor_required");
  await expectStep(auth.secondFactor.mutate({ code: nextCode() }), "session_conflict");
  await auth.forceLogin.mutate();
  expect((await app.signIn(browser)).claims().amr).toEqual(["pwd", "mfa"]);

  const { temporaryPassword } = await resetPassword(portero.core, {}, first.user.id);
  await auth.login.mutate({ ...first.user, password: temporaryPassword });
  const { status } = await auth.secondFactor.mutate({ code: nextCode() });
  expect(status).toBe("password_change_required");
  expect((await app.fetchCode(browser)).answer.pathname).toBe("/change-password");
  await auth.setPassword.mutate({ newPassword: NEW_PASSWORD });
  expect((await app.signIn(browser)).claims().sub).toBe(first.user.id);
});

test("amr names a passkey, and a user without an email address has no email claims", async () => {
  const app = await addOidcApp(portero);
  const user = await portero.addUser({ email: null, username: "pupil7" });
  const browser = await portero.signIn({ ...user, email: "pupil7" });
  const passkey = createPasskey(portero.core.config.appUrl);
  await passkey.enrol(browser);
  await passkey.signIn(browser);
  const tokens = await app.signIn(browser);
  expect(tokens.claims().amr).toEqual(["pop", "mfa"]);
  expect(await app.userinfo(tokens)).toEqual({
    sub: user.id,
    name: user.name,
    preferred_username: "pupil7",
    groups: [],
  });
});

test("someone outside the app's groups is told so, and gets no code", async () => {
  const browser = await portero.signedIn({ role: "admin" });
  const group = await addGroup(portero.core);
  const app = await addOidcApp(portero, {}, { groupIds: [group.id] });
  const refused = await browser.fetch((await app.begin()).path);
  expect([refused.status, refused.headers.get("location")]).toEqual([403, null]);
  expect(await refused.text()).toContain("open only to certain groups");
  expect(await errorFor(browser, app, { prompt: "none" })).toBe("access_denied");
  await group.add(browser.user);
  expect((await app.signIn(browser)).claims().sub).toBe(browser.user.id);
});

test("one app can have forward-auth too, and the sign-in page names it either way", async () => {
  const app = await addOidcApp(portero, {}, { origins: [EXAM_ORIGIN] });
  const [browser, guarded] = [await portero.signedIn(), createAppBrowser(portero, app)];
  const { destination } = browser.api.auth;
  const next = targetOf(await guarded.open());
  expect(await destination.query({ next })).toEqual({ name: "Moodle", loginHint: null });
  expect(await destination.query({ next: `https://other.example${next}` })).toBeNull();
  expect(await destination.query({ next: "/oidc/authorize?client_id=Bank" })).toBeNull();

  await guarded.enter(browser);
  const tokens = await app.signIn(browser);
  const states = async () => [await guarded.status(), await oauthOutcome(app.userinfo(tokens))];
  expect(await states()).toEqual([200, "ok"]);
  await browser.api.auth.logout.mutate();
  expect(await states()).toEqual([401, "invalid_token"]);
});

test("prompt=none answers at once, and keeps no session alive", async () => {
  await portero.setPolicy({ idleTimeoutSeconds: 600 });
  const app = await addOidcApp(portero);
  const browser = await portero.signedIn();
  expect(await errorFor(portero.browser(), app, { prompt: "none" })).toBe("login_required");
  portero.clock.advance(6 * MINUTE_MS);
  expect(await errorFor(browser, app, { prompt: "none" })).toBeNull();
  expect(await errorFor(browser, app, { prompt: "none", max_age: "60" })).toBe("login_required");
  portero.clock.advance(6 * MINUTE_MS);
  expect(await errorFor(browser, app, { prompt: "none" })).toBe("login_required");
});

test.each([{ prompt: "login" }, { max_age: "0" }, { max_age: "59" }])(
  "%o needs a new proof, which keeps the session and its other apps",
  async (parameters) => {
    const app = await addOidcApp(portero);
    const browser = await portero.signedIn();
    const earlier = await app.signIn(browser);
    portero.clock.advance(MINUTE_MS);
    expect(await errorFor(browser, app, { max_age: "60", prompt: "consent" })).toBeNull();

    const { path, finish } = await app.begin(parameters);
    const { next, ...asked } = await visit(browser, path);
    expect(asked).toEqual({ page: "/login/confirm", ask: "proof" });
    expect(await visit(browser, next)).toMatchObject(asked);
    expect(await visit(browser, next.replace(/asked=\d+/, "asked=0"))).toMatchObject(asked);
    portero.clock.advance(1000);
    await browser.api.auth.reauthenticate.mutate(browser.user);
    const provedAt = portero.clock.now().getTime() / 1000;
    portero.clock.advance(2000);
    const tokens = await finish(locationOf(await browser.fetch(next)));
    expect(tokens.claims().auth_time).toBe(provedAt);
    expect(await oauthOutcome(app.userinfo(earlier))).toBe("ok");

    portero.clock.advance(10 * MINUTE_MS);
    expect(await visit(browser, next)).toMatchObject(asked);
  },
);

test("a sign-in answers prompt=login and select_account, which otherwise asks once", async () => {
  const app = await addOidcApp(portero);
  const browser = portero.browser();
  const { next } = await visit(browser, (await app.begin({ prompt: "login select_account" })).path);
  await browser.api.auth.login.mutate(await portero.addUser());
  expect((await visit(browser, next)).page).toBe("/callback");

  const choice = await visit(browser, (await app.begin({ prompt: "select_account" })).path);
  expect(choice).toMatchObject({ page: "/login/confirm", ask: "account" });
  expect((await visit(browser, choice.next)).page).toBe("/callback");
});

test("a cookie with which two browsers sign in to apps is noticed as a copy", async () => {
  const app = await addOidcApp(portero);
  const [honest, shared] = [await portero.signedIn(), await portero.signedIn()];
  const browsers = [honest, shared, shared.copy()];
  for (let turn = 0; turn < 8; turn++) {
    for (const browser of browsers) await app.fetchCode(browser);
    portero.clock.advance(30_000);
  }
  const isCopied = async ({ user }) =>
    (await portero.eventsOf(user)).some(({ kind }) => kind === "session.copied");
  expect([await isCopied(honest), await isCopied(shared)]).toEqual([false, true]);
});

test("id_token_hint of another user gets no code", async () => {
  const app = await addOidcApp(portero);
  const [one, other] = [await portero.signedIn(), await portero.signedIn()];
  const hint = { prompt: "none", id_token_hint: (await app.signIn(one)).id_token };
  expect(await errorFor(one, app, hint)).toBeNull();
  expect(await errorFor(other, app, hint)).toBe("login_required");
});

test("form_post answers with a form that its policy lets run, and a POST is taken too", async () => {
  const app = await addOidcApp(portero);
  const browser = await portero.signedIn();
  const { path, finish } = await app.begin({ response_mode: "form_post" });
  const [endpoint, query] = path.split("?");
  const form = { method: "POST", body: new URLSearchParams(query) };
  const posted = await portero.browser().fetch(endpoint, form);
  expect([posted.status, targetOf(posted)]).toEqual([303, path]);

  const response = await browser.fetch(path);
  expect(response.headers.get("content-security-policy")).toMatch(/script-src 'sha256-/);
  const fields = [...(await response.text()).matchAll(/name="(\w+)" value="([^"]*)"/g)];
  const body = new URLSearchParams(fields.map(([, name, value]) => [name, value]));
  const tokens = await finish(new Request(OIDC_CALLBACK, { method: "POST", body }));
  expect(tokens.claims().sub).toBe(browser.user.id);
});

test("a redirect URI must match exactly, and a page says which one did not", async () => {
  const loopback = "http://127.0.0.1:8400/done";
  const app = await addOidcApp(portero, { redirectUris: [OIDC_CALLBACK, loopback] });
  const browser = await portero.signedIn();
  for (const redirect_uri of [
    `${OIDC_CALLBACK}/`,
    `${OIDC_CALLBACK}?a=1`,
    `${OIDC_CALLBACK}/../callback`,
    OIDC_CALLBACK.replace("https", "http"),
    OIDC_CALLBACK.replace("moodle", "MOODLE"),
    OIDC_CALLBACK.replace(".org", ".org:443"),
    loopback.replace("8400", "8401"),
    "https://other.example/<script>",
  ]) {
    const response = await browser.fetch((await app.begin({ redirect_uri, prompt: "none" })).path);
    expect([response.status, response.headers.get("location")], redirect_uri).toEqual([400, null]);
    const page = await response.text();
    expect(page).toContain("is not a registered redirect URI");
    expect(page).not.toContain("<script>");
  }
});

test("a request that is not valid gets an error that names the cause", async () => {
  const app = await addOidcApp(portero);
  const browser = await portero.signedIn();
  for (const [parameters, error] of [
    [{ scope: "email", nonce: "" }, "invalid_scope"],
    [{ code_challenge_method: "plain" }, "invalid_request"],
    [{ prompt: "none login" }, "invalid_request"],
    [{ max_age: "soon" }, "invalid_request"],
    [{ nonce: "n".repeat(7000) }, "invalid_request"],
    [{ request_uri: "urn:example:request" }, "request_uri_not_supported"],
  ]) {
    expect(await errorFor(browser, app, parameters), JSON.stringify(parameters)).toBe(error);
  }
  for (const response_type of ["token", "id_token", "id_token token", "code id_token"]) {
    const { answer } = await app.fetchCode(browser, { response_type });
    expect(answer.hash).toMatch(/^#error=unsupported_response_type/);
  }
  const guardedOnly = await addGuardedApp(portero);
  for (const [query, sentence] of [
    ["", "client_id is missing"],
    [`client_id=${guardedOnly.id}`, "not registered for OpenID Connect"],
    [`client_id=${app.id}&response_type=code`, "redirect_uri"],
  ]) {
    const response = await browser.fetch(`/oidc/authorize?${query}`);
    expect([response.status, await response.text()]).toEqual([
      400,
      expect.stringContaining(sentence),
    ]);
  }
});

test("a public client needs PKCE, and may use any loopback port or a scheme of its own", async () => {
  const [scheme, page] = ["org.example.app:/done", "http://intranet.example.org/done"];
  const redirectUris = [OIDC_CALLBACK, "http://127.0.0.1/done", scheme, page];
  const app = await addOidcApp(portero, { publicClient: true, redirectUris });
  const browser = await portero.signedIn();
  for (const redirect_uri of ["http://127.0.0.1:51234/done", scheme, page]) {
    const tokens = await app.signIn(browser, { redirect_uri });
    expect((await app.refresh(tokens)).claims().sub).toBe(browser.user.id);
  }
  const withoutPkce = { code_challenge: "", code_challenge_method: "" };
  expect(await errorFor(browser, app, withoutPkce)).toBe("invalid_request");

  const { answer, checks } = await app.fetchCode(browser);
  for (const pkceCodeVerifier of [undefined, openid.randomPKCECodeVerifier()]) {
    const call = openid.authorizationCodeGrant(app.config, answer, { ...checks, pkceCodeVerifier });
    expect(await oauthOutcome(call)).toBe("invalid_grant");
  }

  const confidential = await addOidcApp(portero);
  const plain = await confidential.fetchCode(browser, withoutPkce);
  const unchecked = { ...plain.checks, pkceCodeVerifier: undefined };
  const call = openid.authorizationCodeGrant(confidential.config, plain.answer, unchecked);
  expect(await oauthOutcome(call)).toBe("ok");
});

test("discovery names APP_URL whatever a request's headers say", async () => {
  const headers = { "x-forwarded-host": "other.example", "x-forwarded-proto": "https" };
  const response = await portero.browser().fetch("/.well-known/openid-configuration", { headers });
  expect(response.headers.get("access-control-allow-origin")).toBe("*");
  const urls = Object.values(await response.json()).filter((value) => typeof value === "string");
  const origins = new Set(urls.map((url) => new URL(url).origin));
  expect([urls.length, ...origins]).toEqual([8, portero.core.config.appUrl]);
});
