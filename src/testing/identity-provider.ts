import { generateKeyPairSync, randomUUID } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { Provider } from "oidc-provider";
import { createBrowser, type TestBrowser } from "./test-browser";

export type TestProvider = Awaited<ReturnType<typeof startIdentityProvider>>;
type Claims = {
  email?: string;
  email_verified?: unknown;
  xms_edov?: unknown;
  name?: string;
  groups?: unknown;
};
type Trip = {
  /** The browser at the provider, for a test that signs out there later. */
  there?: TestBrowser;
  cancel?: boolean;
  signedInSecondsAgo?: number;
  edit?: (url: URL) => void;
};

const CLIENT = { client_id: "portero", client_secret: "a client secret for tests" };
const LIFETIMES = ["AccessToken", "Grant", "IdToken", "Interaction", "Session"];

// These replace the package's own pages, which load a font from the internet.
const HEAD = `<!doctype html><html lang="en"><title>Acme ID</title><link rel="icon" href="data:,">`;
const SIGN_IN_PAGE = `${HEAD}
<form method="post"><label>Subject <input name="subject"></label>
<button>Allow</button><button name="cancel" value="1">Deny</button></form>`;

function generateKey() {
  const { privateKey } = generateKeyPairSync("rsa", { modulusLength: 2048 });
  return { ...privateKey.export({ format: "jwk" }), kid: "signing" };
}

/**
 * The real `oidc-provider` on loopback, with Portero at `appUrl` as its one client. With `logout`, it
 * sends back-channel logouts to the Portero that listens at that URL, which may be known only later.
 */
export async function startIdentityProvider(
  appUrl: string,
  logout?: { url: () => string; sid: boolean },
) {
  const people = new Map<string, Record<string, Claims>>();
  const faults = {
    foreignKeys: false,
    userinfoDown: false,
    /** As Google does: no new sign-in on request, and no `auth_time`. */
    ignoresReauthentication: false,
    /** Runs after the ID token was issued and before Portero can finish the sign-in. */
    beforeUserinfo: undefined as (() => Promise<void>) | undefined,
  };
  const server = createServer();
  await once(server.listen(0, "127.0.0.1"), "listening");
  const { port } = server.address() as AddressInfo;
  const issuer = `http://127.0.0.1:${port}`;

  const signingKey = generateKey();
  const backChannel = logout && {
    backchannel_logout_uri: `${appUrl}/auth/oidc/backchannel-logout`,
    backchannel_logout_session_required: logout.sid,
  };
  const provider = new Provider(issuer, {
    clients: [{ ...CLIENT, ...backChannel, redirect_uris: [`${appUrl}/auth/oidc/callback`] }],
    jwks: { keys: [signingKey] },
    // The library's default dispatcher calls no loopback address, and this Portero is on one.
    fetch: (url, options) =>
      fetch(String(url).replace(appUrl, logout!.url()), {
        ...options,
        dispatcher: undefined,
      } as RequestInit),
    cookies: { keys: [randomUUID()] },
    pkce: { required: () => true },
    claims: {
      email: ["email", "email_verified", "xms_edov"],
      profile: ["name"],
      groups: ["groups"],
    },
    conformIdTokenClaims: false,
    features: {
      devInteractions: { enabled: false },
      backchannelLogout: { enabled: !!logout },
      rpInitiatedLogout: {
        enabled: !!logout,
        logoutSource(context, form) {
          context.body = `${HEAD}${form}<button form="op.logoutForm" name="logout" value="yes">Sign out</button>`;
        },
        postLogoutSuccessSource(context) {
          context.body = `${HEAD}Signed out`;
        },
      },
    },
    ttl: Object.fromEntries(LIFETIMES.map((name) => [name, 3600])),
    findAccount: (_, sub) => ({
      accountId: sub,
      claims: (use) => ({ ...people.get(sub)?.[use], sub }),
    }),
    renderError(context, error) {
      context.body = error;
    },
  });

  async function interact(request: IncomingMessage, response: ServerResponse) {
    if (request.method === "GET") {
      return void response.writeHead(200, { "content-type": "text/html" }).end(SIGN_IN_PAGE);
    }
    const form = new URLSearchParams(await text(request));
    if (form.get("cancel")) {
      return provider.interactionFinished(request, response, { error: "access_denied" });
    }
    const accountId = form.get("subject") ?? "";
    const grant = new provider.Grant({ accountId, clientId: CLIENT.client_id });
    grant.addOIDCScope("openid email profile groups");
    const ts = Math.floor(Date.now() / 1000) - Number(form.get("ago"));
    const result = { login: { accountId, ts }, consent: { grantId: await grant.save() } };
    return provider.interactionFinished(request, response, result);
  }

  const sids: Array<string | undefined> = [];
  provider.on("authorization_code.saved", ({ sid }) => sids.push(sid));
  const handle = provider.callback();
  server.on("request", async (request, response) => {
    // No connection outlives a request, so `stop` takes effect at once.
    response.setHeader("connection", "close");
    if (request.url?.startsWith("/interaction/")) return interact(request, response);
    if (request.url === "/me") await faults.beforeUserinfo?.();
    if (request.url === "/me" && faults.userinfoDown) return response.writeHead(503).end();
    if (request.url?.startsWith("/auth?") && faults.ignoresReauthentication) {
      request.url = request.url.replace(/&(prompt|max_age)=\w+/g, "");
    }
    if (request.url !== "/jwks" || !faults.foreignKeys) return handle(request, response);
    const { kty, n, e, kid } = generateKey();
    response.setHeader("content-type", "application/json");
    response.end(JSON.stringify({ keys: [{ kty, n, e, kid }] }));
  });

  /** Signs in at the provider. Returns the path on Portero that the browser is sent back to. */
  async function visit(startUrl: string, subject: string, trip: Trip = {}) {
    const { there = createBrowser(issuer, issuer) } = trip;
    let url = new URL(startUrl);
    trip.edit?.(url);
    const body = new URLSearchParams({ subject, ago: String(trip.signedInSecondsAgo ?? 0) });
    if (trip.cancel) body.set("cancel", "1");
    while (url.origin === issuer) {
      const isForm = url.pathname.startsWith("/interaction/");
      const response = await there.fetch(url.href, isForm ? { method: "POST", body } : {});
      const location = response.headers.get("location");
      if (!location) throw new Error(`the provider answered ${await response.text()}`);
      url = new URL(location, issuer);
    }
    return url.pathname + url.search;
  }

  /** Where Portero sends the browser from `path`. */
  async function follow(browser: TestBrowser, path: string) {
    return (await browser.fetch(path)).headers.get("location") ?? "";
  }

  /** A whole trip from one of Portero's routes. Returns the page that it ends on. */
  async function travel(browser: TestBrowser, path: string, subject: string, trip?: Trip) {
    const startUrl = await follow(browser, path);
    if (!startUrl.startsWith(issuer)) return startUrl;
    return follow(browser, await visit(startUrl, subject, trip));
  }

  return {
    env: {
      OIDC_ISSUER: issuer,
      OIDC_CLIENT_ID: CLIENT.client_id,
      OIDC_CLIENT_SECRET: CLIENT.client_secret,
      OIDC_NAME: "Acme ID",
    },
    faults,
    signingKey,
    /** The `sid` of each ID token so far. */
    sids,
    browser: () => createBrowser(issuer, issuer),
    /** Signs that browser out at the provider, which tells Portero before it answers. */
    async signOut(there: TestBrowser) {
      const form = await (await there.fetch("/session/end")).text();
      const xsrf = /name="xsrf" value="([^"]+)"/.exec(form)![1]!;
      const body = new URLSearchParams({ xsrf, logout: "yes" });
      await there.fetch("/session/end/confirm", { method: "POST", body });
    },
    setClaims: (subject: string, userinfo: Claims, idToken: Claims = {}) =>
      void people.set(subject, { userinfo, id_token: idToken }),
    visit,
    follow,
    travel,
    /** Adds an account at the provider, and returns its subject. */
    addPerson(userinfo: Claims = {}, idToken: Claims = {}) {
      const subject = randomUUID();
      people.set(subject, { userinfo, id_token: idToken });
      return subject;
    },
    signIn: (browser: TestBrowser, subject: string, trip?: Trip) =>
      travel(browser, "/auth/oidc/start", subject, trip),
    async link(browser: TestBrowser, subject: string) {
      const { url } = await browser.api.account.identities.link.mutate();
      return follow(browser, await visit(url, subject));
    },
    /** Restarts the provider on the same port. */
    start: () => once(server.listen(port, "127.0.0.1"), "listening"),
    async stop() {
      server.close().closeAllConnections();
      await once(server, "close");
    },
  };
}

/** The outcome that a page's URL reports. */
export function outcomeIn(page: string) {
  return new URLSearchParams(page.split("?")[1]).get("provider");
}
