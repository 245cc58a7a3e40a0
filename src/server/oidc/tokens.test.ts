import * as openid from "openid-client";
import { expect, onTestFinished, test } from "vitest";
import { deleteApp, renewAppSecret, updateApp } from "@/core/apps/registry";
import { endChosenBrowserSessions } from "@/core/browser-sessions/manage";
import { findLogouts } from "@/core/logouts/find";
import { setUsersActive } from "@/core/users/access";
import { deleteUser, updateUser } from "@/core/users/edit";
import { resetPassword } from "@/core/users/passwords";
import { addMs, DAY_MS, MINUTE_MS } from "@/platform/clock";
import { sha256 } from "@/platform/crypto";
import { oidcAuthorizations, oidcTokens } from "@/platform/db/schema/oidc";
import { runCleanup } from "@/server/cleanup";
import { addGroup } from "@/testing/groups";
import { addOidcApp, connectOidcClient, OIDC_CALLBACK, oauthOutcome } from "@/testing/oidc-client";
import { NEW_PASSWORD, startTestApp, useTestApp } from "@/testing/test-app";

const portero = useTestApp();

const connect = (node, credentials) =>
  connectOidcClient(portero.core.config.appUrl, node.url, credentials);

/** What each endpoint says of the tokens. It uses the refresh token up. */
async function tryTokens(app, tokens) {
  return [
    await oauthOutcome(app.userinfo(tokens)),
    (await app.introspect(tokens.access_token)).active,
    (await app.introspect(tokens.refresh_token)).active,
    await oauthOutcome(app.refresh(tokens)),
  ];
}
const WORKING = ["ok", true, true, "ok"];
const REFUSED = ["invalid_token", false, false, "invalid_grant"];

const reusesOf = async (user) =>
  (await portero.eventsOf(user))
    .filter(({ kind }) => kind === "app.token_reused")
    .map(({ details }) => details.token);

test("however access ends, another node refuses the code and both tokens at once", async () => {
  const { core, clock } = portero;
  const other = await startTestApp({ beside: portero });
  onTestFinished(other.close);
  await portero.setPolicy({ onSessionConflict: "replace" });
  const endings = {
    logout: ({ api }) => api.auth.logout.mutate(),
    takeover: ({ user }) => portero.signIn(user),
    "another user in the browser": async ({ api }) =>
      api.auth.login.mutate(await portero.addUser()),
    admin: ({ user }) => endChosenBrowserSessions(core, {}, user.id, { allBut: 0 }),
    reset: ({ user }) => resetPassword(core, {}, user.id),
    disable: ({ user }) => setUsersActive(core, {}, [user.id], false),
    delete: ({ user }) => deleteUser(core, {}, user.id),
    "leaving the group": ({ user }, group) => group.remove(user),
    async "end date"({ user }) {
      await updateUser(core, {}, user.id, { endsAt: addMs(clock.now(), 1000) });
      clock.advance(1000);
    },
    async timeout() {
      await portero.setPolicy({ absoluteTimeoutSeconds: 10 });
      clock.advance(10_000);
    },
  };
  const group = await addGroup(core);
  const app = await addOidcApp(portero, {}, { groupIds: [group.id] });
  const there = await connect(other, app);
  for (const [name, end] of Object.entries(endings)) {
    const browser = await portero.signedIn();
    await group.add(browser.user);
    const tokens = await there.refresh(await app.signIn(browser));
    const code = await app.fetchCode(browser);
    await end(browser, group);
    expect(await tryTokens(there, tokens), name).toEqual(REFUSED);
    expect(await oauthOutcome(code.redeem(there.config)), name).toBe("invalid_grant");
  }
});

test("tokens go on through a change of password, and are no change of client", async () => {
  await portero.setPolicy({ ipBinding: "enforce" });
  const app = await addOidcApp(portero);
  const browser = await portero.signedIn({}, { ip: "203.0.113.7" });
  const tokens = await app.signIn(browser);
  const passwords = { currentPassword: browser.user.password, newPassword: NEW_PASSWORD };
  await browser.api.account.changePassword.mutate(passwords);
  expect(await tryTokens(app, tokens)).toEqual(WORKING);
  expect(await browser.api.auth.me.query()).not.toBeNull();
});

test("a code lasts a minute and an access token five, and refreshing gives today's claims", async () => {
  const app = await addOidcApp(portero);
  const browser = await portero.signedIn();
  const [code, tokens] = [await app.fetchCode(browser), await app.signIn(browser)];
  portero.clock.advance(MINUTE_MS);
  expect(await oauthOutcome(code.redeem())).toBe("invalid_grant");
  portero.clock.advance(4 * MINUTE_MS);
  expect(await oauthOutcome(app.userinfo(tokens))).toBe("invalid_token");

  await updateUser(portero.core, {}, browser.user.id, { name: "Robin Vale" });
  const { sid, auth_time, amr } = tokens.claims();
  const renewed = await app.refresh(tokens);
  expect(renewed.claims()).toMatchObject({ name: "Robin Vale", sid, auth_time, amr });
});

test("a code or refresh token that comes twice withdraws the tokens of that sign-in only", async () => {
  const app = await addOidcApp(portero);
  const browser = await portero.signedIn();
  const untouched = await app.signIn(browser);
  const code = await app.fetchCode(browser);
  const fromCode = await code.redeem();
  expect(await oauthOutcome(code.redeem())).toBe("invalid_grant");
  expect(await tryTokens(app, fromCode)).toEqual(REFUSED);

  const first = await app.signIn(browser);
  const second = await app.refresh(first);
  expect(second.refresh_token).not.toBe(first.refresh_token);
  expect((await app.introspect(first.refresh_token)).active).toBe(false);
  expect(await oauthOutcome(app.refresh(first))).toBe("invalid_grant");
  expect(await tryTokens(app, second)).toEqual(REFUSED);
  expect(await tryTokens(app, untouched)).toEqual(WORKING);
  expect(await reusesOf(browser.user)).toEqual(["code", "refresh_token"]);
});

test("of ten requests at once with one code or refresh token, one succeeds", async () => {
  const app = await addOidcApp(portero);
  const browser = await portero.signedIn();
  const [code, tokens] = [await app.fetchCode(browser), await app.signIn(browser)];
  for (const use of [() => code.redeem(), () => app.refresh(tokens)]) {
    const outcomes = await Promise.all(Array.from({ length: 10 }, () => oauthOutcome(use())));
    expect(outcomes.sort()).toEqual([...Array(9).fill("invalid_grant"), "ok"]);
  }
  expect(await reusesOf(browser.user)).toEqual(["code", "refresh_token"]);
});

test("an app can use, introspect and revoke only its own tokens, each only as what it is", async () => {
  const [app, stranger] = [await addOidcApp(portero), await addOidcApp(portero)];
  const browser = await portero.signedIn();
  const code = await app.fetchCode(browser);
  expect(await oauthOutcome(code.redeem(stranger.config))).toBe("invalid_grant");
  const tokens = await code.redeem();
  const { access_token, refresh_token } = tokens;

  expect(await stranger.introspect(access_token)).toEqual({ active: false });
  expect(await oauthOutcome(stranger.refresh(tokens))).toBe("invalid_grant");
  await stranger.revoke(refresh_token);
  expect(await oauthOutcome(app.refresh({ refresh_token: access_token }))).toBe("invalid_grant");
  expect(await oauthOutcome(app.userinfo({ access_token: refresh_token }))).toBe("invalid_token");
  expect(await app.introspect(access_token)).toMatchObject({
    active: true,
    client_id: app.id,
    sub: browser.user.id,
    sid: tokens.claims().sid,
  });

  await app.revoke(refresh_token);
  expect(await tryTokens(app, tokens)).toEqual(REFUSED);
  const more = await app.signIn(browser);
  await app.revoke(more.access_token);
  expect(await tryTokens(app, more)).toEqual(REFUSED);
  expect(await reusesOf(browser.user)).toEqual([]);
});

test("the secret works in a header or the form, and its hash, an old one or none does not", async () => {
  const app = await addOidcApp(portero);
  const browser = await portero.signedIn();
  const basic = new openid.Configuration(
    app.config.serverMetadata(),
    app.id,
    undefined,
    openid.ClientSecretBasic(app.secret),
  );
  openid.allowInsecureRequests(basic);
  basic[openid.customFetch] = app.config[openid.customFetch];
  const tokens = await (await app.fetchCode(browser)).redeem(basic);

  const { secret } = await renewAppSecret(portero.core, {}, app.id);
  for (const wrong of [app.secret, sha256(secret), undefined]) {
    const client = await connect(portero, { id: app.id, secret: wrong });
    expect(await oauthOutcome(client.refresh(tokens))).toBe("invalid_client");
  }
  expect(await tryTokens(await connect(portero, { id: app.id, secret }), tokens)).toEqual(WORKING);
});

test("switching OpenID Connect off and on revives no token, and nor does a deleted app keep any", async () => {
  const app = await addOidcApp(portero);
  const browser = await portero.signedIn();
  const tokens = await app.signIn(browser);
  await updateApp(portero.core, {}, app.id, { oidc: null });
  await updateApp(portero.core, {}, app.id, { oidc: app.oidc });
  expect(await tryTokens(app, tokens)).toEqual(REFUSED);
  const later = await app.signIn(browser);
  await deleteApp(portero.core, {}, app.id);
  expect(await oauthOutcome(app.userinfo(later))).toBe("invalid_token");
});

test("a device token is no access token, and only the app's own pages may read answers", async () => {
  const app = await addOidcApp(portero, { publicClient: true });
  const browser = await portero.signedIn();
  const device = { access_token: await portero.issueToken(browser.user) };
  expect(await oauthOutcome(app.userinfo(device))).toBe("invalid_token");

  const page = portero.browser({ token: (await app.signIn(browser)).access_token });
  const { origin } = new URL(OIDC_CALLBACK);
  const allowedFor = async (headers, method = "GET") =>
    (await page.fetch("/oidc/userinfo", { method, headers })).headers.get(
      "access-control-allow-origin",
    );
  expect(await allowedFor({ origin })).toBe(origin);
  expect(await allowedFor({ origin: "https://other.example" })).toBeNull();
  const preflight = { origin, "access-control-request-method": "GET" };
  expect(await allowedFor(preflight, "OPTIONS")).toBe(origin);
});

test("a user over their rate limit is told to wait, and the refresh token stays good", async () => {
  const app = await addOidcApp(portero);
  const tokens = await app.signIn(await portero.signedIn());
  await portero.setPolicy({ userRequestsPerMinute: 2 });
  expect(await oauthOutcome(app.refresh(tokens))).toBe("temporarily_unavailable");
  portero.clock.advance(MINUTE_MS);
  expect(await tryTokens(app, tokens)).toEqual(WORKING);
});

test("no token is stored, and the clean-up takes only what is dead", async () => {
  const { core, clock } = portero;
  clock.advance(400 * DAY_MS);
  await runCleanup(core);
  clock.advance(400 * DAY_MS);
  await runCleanup(core);
  const app = await addOidcApp(portero);
  const [stays, leaves] = [await portero.signedIn(), await portero.signedIn()];
  const { answer } = await app.fetchCode(stays);
  const [kept, ended] = [await app.signIn(stays), await app.signIn(leaves)];
  const stored = JSON.stringify(await core.db.select().from(oidcTokens));
  for (const value of [answer.searchParams.get("code"), kept.access_token, ended.refresh_token]) {
    expect([stored.includes(value), stored.includes(sha256(value))]).toEqual([false, true]);
  }

  await leaves.api.auth.logout.mutate();
  expect(await runCleanup(core)).toMatchObject({ oidcTokens: 3, oidcAuthorizations: 0 });
  await portero.setPolicy({ idleTimeoutSeconds: 7200 });
  clock.advance(60 * MINUTE_MS);
  expect(await runCleanup(core)).toMatchObject({ oidcTokens: 3, oidcAuthorizations: 1 });
  expect(await oauthOutcome(app.refresh(kept))).toBe("ok");
  for (const _ of ["ends the session", "removes it"]) {
    clock.advance(31 * DAY_MS);
    await findLogouts(core);
    await runCleanup(core);
  }
  expect([await core.db.$count(oidcTokens), await core.db.$count(oidcAuthorizations)]).toEqual([
    0, 0,
  ]);
});
