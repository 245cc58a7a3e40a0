import { sql } from "drizzle-orm";
import { sealData, unsealData } from "iron-session";
import { expect, onTestFinished, test } from "vitest";
import { sha256 } from "@/platform/crypto";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { NEW_PASSWORD, startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";

const app = useTestApp();
const NAME = "portero_session";

const withCookie = (value: string) => app.browser({ cookies: new Map([[NAME, value]]) });
const ticketOf = ({ cookies }: { cookies: Map<string, string> }) =>
  unsealData<{ secret: string; version: number }>(cookies.get(NAME) ?? "", {
    password: app.core.keys.cookiePasswords,
    ttl: 0,
  });

test("the cookie is HttpOnly, SameSite=Lax and not persistent", async () => {
  const response = await app.browser().post("/api/trpc/auth.login", await app.addUser());
  expect(response.headers.getSetCookie()).toEqual([
    expect.stringMatching(/^portero_session=[^;]+; Path=\/; HttpOnly; SameSite=Lax$/),
    expect.stringMatching(/^portero_device=/),
  ]);
  expect(response.headers.get("strict-transport-security")).toBeNull();
});

test("an https APP_URL gives HSTS and a Secure __Host- cookie, also behind a TLS proxy", async () => {
  const secure = await startTestApp({ env: { APP_URL: "https://id.example.org" } });
  onTestFinished(secure.close);
  const browser = secure.browser();
  const response = await browser.post("/api/trpc/auth.login", await secure.addUser());
  expect(response.headers.get("set-cookie")).toMatch(/^__Host-portero_session=.*; Secure/);
  expect(response.headers.get("strict-transport-security")).toBe("max-age=31536000");

  const unprefixed = new Map([[NAME, browser.cookies.get(`__Host-${NAME}`) ?? ""]]);
  expect(await browser.api.auth.me.query()).not.toBeNull();
  expect(await secure.browser({ cookies: unprefixed }).api.auth.me.query()).toBeNull();
});

test("COOKIE_NAMESPACE keeps two installations on one host name apart", async () => {
  const staging = await startTestApp({ env: { COOKIE_NAMESPACE: "staging" } });
  onTestFinished(staging.close);
  const here = await app.signedIn();
  const there = staging.browser({ cookies: new Map(here.cookies) });
  const user = await staging.addUser();
  await there.api.auth.login.mutate(user);

  expect([...there.cookies.keys()]).toEqual([
    ...here.cookies.keys(),
    "portero_staging_session",
    "portero_staging_device",
  ]);
  expect((await there.api.auth.me.query())?.id).toBe(user.id);
  const back = app.browser({ cookies: there.cookies });
  expect((await back.api.auth.me.query())?.id).toBe(here.user.id);
});

test("the secret has 256 bits, and the database holds only its hash", async () => {
  const { secret } = await ticketOf(await app.signedIn());
  expect(Buffer.from(secret, "base64url")).toHaveLength(32);
  const stored = JSON.stringify(await app.core.db.select().from(browserSessions));
  expect(stored).toContain(sha256(secret));
  expect(stored).not.toContain(secret);
});

test("the session version is checked against the database on every request", async () => {
  const { user, api } = await app.signedIn();
  expect(await api.auth.me.query()).not.toBeNull();
  await app.core.db.execute(
    sql`update users set session_version = session_version + 1 where id = ${user.id}`,
  );
  expect(await api.auth.me.query()).toBeNull();
});

test("a corrupt or foreign cookie means signed out", async () => {
  const browser = await app.signedIn();
  const seal = browser.cookies.get(NAME) ?? "";
  const foreign = await sealData(await ticketOf(browser), { password: "f".repeat(64), ttl: 0 });
  const values = [
    foreign,
    seal.slice(0, -9),
    seal.replace("Fe26.2", "Fe99.9"),
    "%E0%A4%A",
    "*******",
    "a*b*c*d*e*f*g*h",
    "~2",
  ];
  for (const value of values) expect(await withCookie(value).api.auth.me.query()).toBeNull();
});

test("the identifier is read from the cookie only", async () => {
  const seal = (await app.signedIn()).cookies.get(NAME) ?? "";
  const byQuery = await app.browser().fetch(`/auth/verify?${NAME}=${seal}`);
  const byHeader = await app.browser({ token: seal }).fetch("/auth/verify");
  expect([byQuery.status, byHeader.status]).toEqual([401, 401]);
});

test("a cookie planted before sign-in gains nothing", async () => {
  const planter = await app.signedIn();
  const victim = planter.copy();
  const user = await app.addUser();
  await victim.api.auth.login.mutate(user);
  expect((await victim.api.auth.me.query())?.id).toBe(user.id);
  expect(await planter.api.auth.me.query()).toBeNull();
});

test("each sign-in, re-authentication and password change replaces the secret", async () => {
  const browser = await app.signedIn();
  const { user, api } = browser;
  const secrets = new Set([(await ticketOf(browser)).secret]);
  for (const replace of [
    () => api.auth.login.mutate(user),
    () => api.auth.reauthenticate.mutate(user),
    () =>
      api.account.changePassword.mutate({
        currentPassword: user.password,
        newPassword: NEW_PASSWORD,
      }),
  ]) {
    const before = browser.copy();
    await replace();
    secrets.add((await ticketOf(browser)).secret);
    expect(await before.api.auth.me.query()).toBeNull();
    expect(await api.auth.me.query()).not.toBeNull();
  }
  expect(secrets.size).toBe(4);
});

test("logout ends the session on the server", async () => {
  const browser = await app.signedIn();
  const saved = browser.copy();
  await browser.api.auth.logout.mutate();
  expect(await reasonOf(saved.api.account.get.query())).toBe("not_signed_in");
  expect((await saved.api.auth.status.query()).ended).toEqual({
    reason: "logout",
    at: expect.any(String),
  });
});

test("no late answer can restore a session or clear a newer cookie", async () => {
  const browser = await app.signedIn();
  const answers = [];
  for (const _state of ["live", "ended"]) {
    answers.push(await browser.fetch("/api/trpc/auth.me"), await browser.fetch("/auth/verify"));
    answers.push(
      await browser.post("/api/trpc/auth.keepAlive"),
      await browser.post("/api/trpc/auth.logout"),
    );
  }
  expect(answers.map(({ status }) => status)).toEqual([200, 200, 200, 200, 200, 401, 401, 200]);
  expect(answers.flatMap(({ headers }) => headers.getSetCookie())).toEqual([]);
});
