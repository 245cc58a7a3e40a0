import * as openid from "openid-client";
import type { z } from "zod";
import { type NewApp, newAppSchema } from "@/contract/apps";
import type { oidcSettingsSchema } from "@/contract/oidc";
import { registerApp } from "@/core/apps/registry";
import type { TestApp } from "./test-app";
import type { TestBrowser } from "./test-browser";

export const OIDC_CALLBACK = "https://moodle.example.org/callback";
export const ALL_SCOPES = "openid email profile groups offline_access";

type Browser = Pick<TestBrowser, "fetch">;
type Credentials = { id: string; secret?: string };
export type OidcClient = Awaited<ReturnType<typeof addOidcApp>>;

/** Where a redirect leads. Tests never follow one to an app. */
export function locationOf(response: Response): URL {
  const location = response.headers.get("location");
  if (!location) throw new Error(`expected a redirect, got ${response.status}`);
  return new URL(location, response.url);
}

/** The OAuth error code of a call that `openid-client` rejects, or "ok". */
export function oauthOutcome(call: Promise<unknown>): Promise<string> {
  return call.then(
    () => "ok",
    (error) =>
      error.error ?? error.cause?.[0]?.parameters?.error ?? error.cause?.status ?? `${error}`,
  );
}

/** `openid-client` as an app would set it up. It reaches `issuer` at `url`, which is one node. */
export async function connectOidcClient(issuer: string, url: string, { id, secret }: Credentials) {
  const toNode = (target: string | URL) => String(target).replace(issuer, url);
  const config = await openid.discovery(new URL(issuer), id, secret, undefined, {
    execute: [openid.allowInsecureRequests, openid.enableNonRepudiationChecks],
    [openid.customFetch]: (target, init) => fetch(toNode(target), init as RequestInit),
  });

  /** An authorization request, and how to finish it with the URL that the browser comes back to. */
  async function begin(parameters: Record<string, string> = {}) {
    const pkceCodeVerifier = openid.randomPKCECodeVerifier();
    const [state, nonce] = [openid.randomState(), openid.randomNonce()];
    const { pathname, search } = openid.buildAuthorizationUrl(config, {
      ...{ redirect_uri: OIDC_CALLBACK, scope: ALL_SCOPES, state, nonce },
      code_challenge: await openid.calculatePKCECodeChallenge(pkceCodeVerifier),
      code_challenge_method: "S256",
      ...parameters,
    });
    const checks = { pkceCodeVerifier, expectedState: state, expectedNonce: nonce };
    const finish = (answer: URL | Request, at = config) =>
      openid.authorizationCodeGrant(at, answer, checks);
    return { path: pathname + search, checks, finish };
  }

  /** An unused code for a browser that is signed in. */
  async function fetchCode(browser: Browser, parameters?: Record<string, string>) {
    const { path, finish, checks } = await begin(parameters);
    const answer = locationOf(await browser.fetch(path));
    return { answer, checks, redeem: (at = config) => finish(answer, at) };
  }

  return {
    config,
    begin,
    fetchCode,
    signIn: async (browser: Browser, parameters?: Record<string, string>) =>
      (await fetchCode(browser, parameters)).redeem(),
    refresh: (tokens: { refresh_token?: string }) =>
      openid.refreshTokenGrant(config, tokens.refresh_token ?? ""),
    userinfo: (tokens: { access_token: string }) =>
      openid.fetchUserInfo(config, tokens.access_token, openid.skipSubjectCheck),
    introspect: (token = "") => openid.tokenIntrospection(config, token),
    revoke: (token = "") => openid.tokenRevocation(config, token),
    logoutPath: (parameters: Record<string, string>) =>
      openid.buildEndSessionUrl(config, parameters).href.replace(issuer, ""),
  };
}

/** Registers an app for OpenID Connect, and connects a stock client to it. */
export async function addOidcApp(
  { core, url }: Pick<TestApp, "core" | "url">,
  settings: Partial<z.input<typeof oidcSettingsSchema>> = {},
  details: Partial<NewApp> = {},
) {
  const oidc = { redirectUris: [OIDC_CALLBACK], ...settings };
  const input = newAppSchema.parse({ name: "Moodle", oidc, ...details });
  const { app, secret } = await registerApp(core, {}, input);
  const credentials = { id: app.id, secret: settings.publicClient ? undefined : secret };
  return { ...app, secret, ...(await connectOidcClient(core.config.appUrl, url, credentials)) };
}
