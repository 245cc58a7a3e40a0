import { expect, test } from "vitest";
import { signJwt } from "@/core/oidc/jwt";
import { targetOf } from "@/testing/guarded-app";
import { addOidcApp, locationOf, oauthOutcome } from "@/testing/oidc-client";
import { useTestApp } from "@/testing/test-app";

const portero = useTestApp();
const GOODBYE = "https://moodle.example.org/goodbye?from=sso";
const back = { post_logout_redirect_uri: GOODBYE, state: "a&b" };
const BACK_URL = `${GOODBYE}&state=a%26b`;

async function enterApp() {
  const app = await addOidcApp(portero, { postLogoutRedirectUris: [GOODBYE] });
  const browser = await portero.signedIn();
  const tokens = await app.signIn(browser);
  const isSignedIn = async () => (await browser.api.auth.me.query()) !== null;
  return { app, browser, tokens, hint: { id_token_hint: tokens.id_token }, isSignedIn };
}

test("an ID token ends its session and its other apps' tokens, with no question", async () => {
  const { app, browser, hint, isSignedIn } = await enterApp();
  const second = await addOidcApp(portero);
  const secondTokens = await second.signIn(browser);
  const path = app.logoutPath({ ...hint, ...back });
  expect(locationOf(await browser.fetch(path)).href).toBe(BACK_URL);
  expect(await isSignedIn()).toBe(false);
  expect(await oauthOutcome(second.userinfo(secondTokens))).toBe("invalid_token");
  expect((await portero.eventsOf(browser.user)).at(-1).kind).toBe("session.logout");

  expect(locationOf(await browser.fetch(path)).href).toBe(BACK_URL);
  expect(targetOf(await browser.fetch(app.logoutPath(hint)))).toBe("/login");
});

test("it does so by POST, and from a browser that has lost its cookie", async () => {
  const { hint, isSignedIn } = await enterApp();
  const restarted = portero.browser();
  const body = new URLSearchParams({ ...hint, ...back });
  const posted = await restarted.fetch("/oidc/logout", { method: "POST", body });
  expect(locationOf(await restarted.fetch(targetOf(posted))).href).toBe(BACK_URL);
  expect(await isSignedIn()).toBe(false);
});

test("without an ID token of this session, the user is asked first", async () => {
  const { app, browser, hint, tokens, isSignedIn } = await enterApp();
  await browser.api.auth.login.mutate(browser.user);
  const { sid, sub, aud } = (await app.signIn(browser)).claims();
  const [header, payload] = tokens.id_token.split(".");
  const lifetime = { type: "logout+jwt", lifetimeSeconds: 120 };
  const logoutToken = await signJwt(portero.core, { sid, sub, aud, events: {} }, lifetime);
  for (const id_token_hint of ["", `${header}.${payload}.`, logoutToken]) {
    const page = locationOf(await browser.fetch(app.logoutPath({ id_token_hint })));
    expect([page.pathname, await isSignedIn()]).toEqual(["/logout", true]);
  }

  const page = locationOf(await browser.fetch(app.logoutPath({ ...hint, ...back })));
  expect([page.pathname, await isSignedIn()]).toEqual(["/logout", true]);
  const next = page.searchParams.get("next");
  expect(await browser.api.auth.destination.query({ next })).toMatchObject({ name: "Moodle" });
  await browser.api.auth.logout.mutate();
  expect(locationOf(await browser.fetch(next)).href).toBe(BACK_URL);
});

test("the browser goes back only to a URL that the same app registered", async () => {
  const { app, browser, hint, isSignedIn } = await enterApp();
  const other = await addOidcApp(portero, { postLogoutRedirectUris: ["https://other.example/"] });
  const elsewhere = { post_logout_redirect_uri: "https://other.example/" };
  for (const [parameters, problem] of [
    [{ ...hint, ...elsewhere }, "post_logout_redirect_uri is not registered"],
    [{ ...hint, ...elsewhere, client_id: other.id }, "of another client_id"],
    [{ client_id: app.id, post_logout_redirect_uri: `${GOODBYE}&a` }, "is not registered"],
    [{ ...back, client_id: app.id, id_token_hint: "text" }, "id_token_hint is not valid"],
    [{ ...back, client_id: "unknown" }, "client_id is not registered"],
    [back, "id_token_hint or client_id is needed"],
  ]) {
    const response = await browser.fetch(`/oidc/logout?${new URLSearchParams(parameters)}`);
    expect([response.status, await response.text()]).toEqual([
      400,
      expect.stringContaining(problem),
    ]);
  }
  expect(await isSignedIn()).toBe(false);
});

test("a public client's loopback URL may name any port", async () => {
  const postLogoutRedirectUris = ["http://127.0.0.1/bye"];
  const post_logout_redirect_uri = "http://127.0.0.1:50123/bye";
  for (const [publicClient, status] of [
    [true, 302],
    [false, 400],
  ]) {
    const app = await addOidcApp(portero, { publicClient, postLogoutRedirectUris });
    const response = await portero.browser().fetch(app.logoutPath({ post_logout_redirect_uri }));
    expect(response.status).toBe(status);
  }
});
