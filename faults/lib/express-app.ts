import { once } from "node:events";
import type { AddressInfo } from "node:net";
import express from "express";
import { auth } from "express-openid-connect";
import { createBrowser, type TestBrowser } from "@/testing/test-browser";
import { byCookie, type Node, type Population } from "./deployment";
import type { Scope } from "./scope";

function createMemoryStore() {
  const entries = new Map<string, unknown>();
  return {
    get: async (key: string) => entries.get(key),
    set: async (key: string, value: unknown) => void entries.set(key, value),
    destroy: async (key: string) => void entries.delete(key),
  };
}

/** Registers and runs an app that signs in with `express-openid-connect`, and takes logouts. */
export async function startExpressApp(
  scope: Scope,
  node: Node,
  { admin }: Population,
  settings = {},
) {
  const app = express();
  const server = app.listen(0, "127.0.0.1");
  await once(server, "listening");
  scope.defer(() => server.close().closeAllConnections());
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  const oidc = {
    redirectUris: [`${url}/callback`],
    backchannelLogoutUri: `${url}/backchannel-logout`,
    ...settings,
  };
  const created = await byCookie(node, admin).api.admin.apps.create.mutate({
    name: "Express",
    oidc,
  });

  const state = { takesLogouts: true };
  app.post("/backchannel-logout", (_request, response, next) =>
    state.takesLogouts ? next() : response.sendStatus(503),
  );
  app.use(
    auth({
      issuerBaseURL: node.url,
      baseURL: url,
      clientID: created.app.id,
      clientSecret: created.secret,
      secret: "a secret that is only for this app's cookies",
      authorizationParams: { response_type: "code", scope: "openid" },
      backchannelLogout: { store: createMemoryStore() },
    }),
  );
  app.get("/", (_request, response) => response.end());

  /** Signs a browser in to the app. The result tells whether it still is. */
  async function enter(atPortero: Pick<TestBrowser, "fetch">) {
    const atApp = createBrowser(url, url);
    const next = (response: Response) => response.headers.get("location") ?? "";
    await atApp.fetch(next(await atPortero.fetch(next(await atApp.fetch("/login")))));
    return async () => (await atApp.fetch("/")).status === 200;
  }
  return Object.assign(state, { id: created.app.id, enter });
}
