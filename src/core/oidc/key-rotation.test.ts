import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from "jose";
import { expect, onTestFinished, test } from "vitest";
import { DAY_MS } from "@/platform/clock";
import { oidcSigningKeys } from "@/platform/db/schema/oidc";
import { runCleanup } from "@/server/cleanup";
import { addOidcApp, connectOidcClient, oauthOutcome } from "@/testing/oidc-client";
import { runPortero } from "@/testing/portero-process";
import { startTestApp, TEST_SECRET, useTestApp } from "@/testing/test-app";

const portero = useTestApp();

const kidOf = ({ id_token }) => decodeProtectedHeader(id_token).kid;
const fetchKeySet = async (node = portero) => (await node.browser().fetch("/oidc/jwks")).json();
const publishedKids = async () => (await fetchKeySet()).keys.map(({ kid }) => kid);

async function startNode(env = {}) {
  const node = await startTestApp({ beside: portero, env });
  onTestFinished(node.close);
  return node;
}

/** A new client each time, since the stock one keeps a key set for a minute of real time. */
async function signInAt(node, app) {
  const client = await connectOidcClient(node.core.config.appUrl, node.url, app);
  return client.signIn(await node.signedIn());
}

test("a new key is published a day before any node signs with it, and the old one 30 days after", async () => {
  const [app, other] = [await addOidcApp(portero), await startNode()];
  const { user, api } = await portero.signedIn({ role: "admin" });
  const old = kidOf(await signInAt(other, app));
  const { rotate } = api.admin.signingKeys;
  const [{ items }, again] = await Promise.all([rotate.mutate(), rotate.mutate()]);
  expect(items.map(({ state }) => state)).toEqual(["next", "current"]);
  expect([again.items, (await api.admin.signingKeys.list.query()).items]).toEqual([items, items]);
  const events = await portero.eventsOf(user);
  expect(events.filter(({ kind }) => kind === "signing_key.rotated")).toHaveLength(1);

  const cached = await fetchKeySet(other);
  expect(Object.keys(cached.keys[0]).sort()).toEqual(["alg", "e", "kid", "kty", "n", "use"]);
  portero.clock.advance(DAY_MS - 1);
  const browser = await portero.signedIn();
  const before = await app.signIn(browser);
  expect(kidOf(before)).toBe(old);
  portero.clock.advance(1);
  const after = await signInAt(other, app);
  expect(kidOf(after)).toBe(items[0].kid);
  await jwtVerify(after.id_token, createLocalJWKSet(cached));
  expect(kidOf(await app.refresh(before))).toBe(items[0].kid);
  await browser.fetch(app.logoutPath({ id_token_hint: before.id_token }));
  expect(await browser.api.auth.me.query()).toBeNull();

  portero.clock.advance(30 * DAY_MS - 1);
  expect([(await runCleanup(portero.core)).signingKeys, await publishedKids()]).toEqual([
    0,
    [items[0].kid, old],
  ]);
  portero.clock.advance(1);
  expect(await publishedKids()).toEqual([items[0].kid]);
  expect((await runCleanup(portero.core)).signingKeys).toBe(1);
});

test("after a leak, one command replaces every key at once and signs nobody out", async () => {
  const app = await addOidcApp(portero);
  const browser = await portero.signedIn();
  const leaked = await app.signIn(browser);
  const { dataDir: DATA_DIR } = portero.core.config;
  const env = { DATABASE_URL: portero.databaseUrl, DATA_DIR, SESSION_SECRET: TEST_SECRET };
  const { stdout } = await runPortero(["signing-key", "rotate", "--immediately", "--json"], env);
  const [key, ...others] = JSON.parse(stdout);
  expect([key.state, others, stdout.includes("encrypted")]).toEqual(["current", [], false]);
  expect((await runPortero(["signing-key", "list"], env)).stdout).toContain(`${key.kid}  current`);

  expect(await publishedKids()).toEqual([key.kid]);
  expect(await portero.core.db.$count(oidcSigningKeys)).toBe(1);
  expect(kidOf(await signInAt(portero, app))).toBe(key.kid);
  await browser.fetch(app.logoutPath({ id_token_hint: leaked.id_token }));
  expect(await oauthOutcome(app.userinfo(leaked))).toBe("ok");
}, 120_000);

test("rotating SESSION_SECRET keeps the signing keys, the tokens and the app's secret", async () => {
  const app = await addOidcApp(portero);
  const tokens = await app.signIn(await portero.signedIn());
  const SESSION_SECRET = "2".repeat(40);
  await startNode({ SESSION_SECRET, SESSION_SECRET_PREVIOUS: TEST_SECRET });
  const node = await startNode({ SESSION_SECRET });
  const client = await connectOidcClient(node.core.config.appUrl, node.url, app);
  expect(kidOf(await client.refresh(tokens))).toBe(kidOf(tokens));
});
