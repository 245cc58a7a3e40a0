import * as oauth from "openid-client";
import { expect, test } from "vitest";
import { listAccessLog } from "@/core/device-tokens/access-log";
import { listTokens } from "@/core/device-tokens/list";
import { DAY_MS } from "@/platform/clock";
import { addGuardedApp } from "@/testing/guarded-app";
import { useTestApp } from "@/testing/test-app";

const portero = useTestApp();

async function prepare(acceptsTokens = true) {
  const [app, user] = [await addGuardedApp(portero, { acceptsTokens }), await portero.addUser()];
  return { app, user, token: await portero.issueToken(user) };
}

async function ask({ id, secret }, form) {
  const response = await fetch(`${portero.url}/oauth/introspect`, {
    method: "POST",
    headers: { authorization: `Basic ${btoa(`${id}:${secret}`)}` },
    body: typeof form === "string" ? form : new URLSearchParams(form),
  });
  return { status: response.status, headers: response.headers, body: await response.json() };
}

test.each([oauth.ClientSecretBasic, oauth.ClientSecretPost])(
  "a standard OAuth client learns whose token it is, with %O",
  async (authenticate) => {
    const { app, user, token } = await prepare();
    const issuer = portero.core.config.appUrl;
    const server = { issuer, introspection_endpoint: `${portero.url}/oauth/introspect` };
    const client = new oauth.Configuration(server, app.id, {}, authenticate(app.secret));
    oauth.allowInsecureRequests(client);
    const iat = Math.floor(portero.clock.now().getTime() / 1000);
    expect(await oauth.tokenIntrospection(client, token)).toEqual({
      ...{ active: true, token_type: "Bearer", iss: issuer, iat, exp: iat + 30 * 86_400 },
      ...{ sub: user.id, username: user.email, email: user.email, name: user.name, role: "user" },
      groups: [],
    });
  },
);

test("a token that is unknown, revoked, expired or not for this app is only inactive", async () => {
  const [revoked, expired, barred] = [await prepare(), await prepare(), await prepare(false)];
  await portero.browser({ token: revoked.token }).post("/token/revoke");
  for (const { app, token } of [revoked, barred, { ...expired, token: "portero_unknown" }]) {
    expect((await ask(app, { token })).body).toEqual({ active: false });
  }
  portero.clock.advance(30 * DAY_MS);
  expect((await ask(expired.app, { token: expired.token })).body).toEqual({ active: false });
});

test("asking is counted, logged and limited like any use of the token", async () => {
  const { app, user, token } = await prepare();
  await portero.setPolicy({ tokenRequestsPerMinute: 1 });
  await ask(app, { token });
  const over = await ask(app, { token });
  expect([over.status, over.headers.get("retry-after")]).toEqual([429, "60"]);

  const own = { userId: user.id, limit: 50 };
  expect((await listTokens(portero.core, own)).items).toMatchObject([{ requestCount: 1 }]);
  const endpoint = `/oauth/introspect?app=${app.id}`;
  expect((await listAccessLog(portero.core, own)).items).toMatchObject([
    { endpoint, outcome: "rate_limited" },
    { endpoint, outcome: "allowed" },
  ]);
});

test("without the app's own secret nothing is told and nothing is counted", async () => {
  const { app, user, token } = await prepare();
  const other = await addGuardedApp(portero);
  for (const wrong of [{ secret: other.secret }, { secret: "" }, { secret: "%" }, { id: "x" }]) {
    const { status, headers, body } = await ask({ ...app, ...wrong }, { token });
    expect([status, body.error]).toEqual([401, "invalid_client"]);
    expect(headers.get("www-authenticate")).toMatch(/^Basic/);
  }
  expect((await listAccessLog(portero.core, { userId: user.id, limit: 50 })).items).toEqual([]);
});

test("a malformed request gets the error that RFC 6749 names", async () => {
  const { app, token } = await prepare();
  const twice = [token, token].map((value) => ["token", value]);
  for (const form of [{}, { token: "" }, twice, JSON.stringify({ token })]) {
    const { status, body } = await ask(app, form);
    expect([status, body.error]).toEqual([400, "invalid_request"]);
  }
});
