import { beforeAll, expect, test, vi } from "vitest";
import { oauthOutcome } from "@/testing/oidc-client";
import { createDatabaseServer, type DatabaseServer } from "./lib/database-server";
import {
  addPopulation,
  byCookie,
  type Population,
  settingsFor,
  startNode,
  statusOf,
  verify,
  visitor,
} from "./lib/deployment";
import { addOidcAppAt } from "./lib/oidc-app";
import { suiteScope, testScope } from "./lib/scope";

const scope = suiteScope();
let database: DatabaseServer;
let population: Population;

beforeAll(async () => {
  database = await createDatabaseServer(scope);
  await database.start();
  population = await addPopulation(scope, database, 2);
});

function start(env = {}) {
  const ofTest = testScope();
  return startNode(ofTest, { ...settingsFor(ofTest, [database]), ...env });
}

test("oidc-provider is not loaded until an app uses it", async () => {
  // Node then names each module that it loads.
  const node = await start({ NODE_DEBUG: "esm" });
  const isLoaded = () => node.output.stderr.includes("oidc-provider/lib/");
  const person = byCookie(node, population.takeOne());
  const form = { method: "POST", body: new URLSearchParams({ client_id: "none" }) };
  const statuses = [
    await verify(person),
    await statusOf(person.fetch("/.well-known/openid-configuration")),
    await statusOf(person.fetch("/oidc/jwks")),
    await statusOf(person.fetch("/oidc/authorize?client_id=none")),
    await statusOf(person.fetch("/oidc/token", form)),
    await statusOf(person.fetch("/oidc/userinfo")),
  ];
  expect(statuses).toEqual([200, 200, 200, 400, 401, 401]);
  const app = await addOidcAppAt(node, population);
  expect(isLoaded()).toBe(false);
  await app.signIn(person);
  await vi.waitUntil(isLoaded);
});

test("while the database is away every answer is 503, and afterwards the same tokens work", async () => {
  const node = await start();
  const person = byCookie(node, population.takeOne());
  const app = await addOidcAppAt(node, population);
  const tokens = await app.signIn(person);
  const { path } = await app.begin();

  await database.stop("SIGKILL");
  const { access_token: token, refresh_token } = tokens;
  const post = (to: string, fields: object) => {
    const body = new URLSearchParams({ client_id: app.id, client_secret: app.secret, ...fields });
    return visitor(node).fetch(to, { method: "POST", body });
  };
  for (const response of await Promise.all([
    post("/oidc/token", { grant_type: "refresh_token", refresh_token }),
    post("/oidc/userinfo", { access_token: token }),
    post("/oidc/introspect", { token }),
    post("/oidc/revoke", { token }),
    person.fetch(path),
    person.fetch(app.logoutPath({ id_token_hint: tokens.id_token! })),
    person.fetch("/oidc/jwks"),
  ])) {
    expect([response.status, response.headers.get("retry-after")], response.url).toEqual([
      503,
      "2",
    ]);
  }

  await database.start();
  await vi.waitUntil(async () => (await verify(person)) === 200, 60_000);
  expect(await oauthOutcome(app.userinfo(tokens))).toBe("ok");
  expect(await oauthOutcome(app.refresh(tokens))).toBe("ok");
});
