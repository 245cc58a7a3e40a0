import { expect, test } from "vitest";
import { writeGuide } from "@/contract/oidc-guides";
import { fillPreset, PRESET_NAMES, type PresetName } from "@/contract/oidc-presets";
import { addOidcApp, locationOf } from "@/testing/oidc-client";
import { useTestApp } from "@/testing/test-app";

const portero = useTestApp();
const BASE_URL = "https://school.example.org/app";

async function addPreset(preset: PresetName) {
  const app = await addOidcApp(portero, { preset, ...fillPreset(preset, BASE_URL) });
  const client = { issuer: portero.core.config.appUrl, clientId: app.id, secret: app.secret };
  const { entries } = writeGuide(app.oidc!, client)!;
  return { app, guide: entries.map(({ value }) => value).join("\n") };
}

test.each(PRESET_NAMES)(
  "the %s preset signs in, and its guide has the credentials",
  async (name) => {
    const { app, guide } = await addPreset(name);
    for (const value of [app.id, app.secret, portero.core.config.appUrl]) {
      expect(guide).toContain(value);
    }
    const browser = await portero.signedIn();
    for (const redirect_uri of app.oidc!.redirectUris) {
      // Nextcloud sends `claims` although discovery does not offer it.
      const claims = JSON.stringify({ id_token: { email: null, quota: null } });
      const tokens = await app.signIn(browser, { redirect_uri, claims });
      expect(tokens.claims()?.email).toBe(browser.user.email);
    }
    const { items } = await browser.api.account.apps.list.query();
    expect(items.find(({ id }) => id === app.id)?.url).toBe(BASE_URL);
  },
);

test("the URLs in Grafana's and GitLab's guides are ones that Portero accepts", async () => {
  const { appUrl } = portero.core.config;
  const gitlab = await addPreset("gitlab");
  expect(gitlab.guide).toContain(`redirect_uri: '${gitlab.app.oidc!.redirectUris[0]}'`);

  const { app, guide } = await addPreset("grafana");
  const ini = Object.fromEntries(guide.split("\n").map((line) => line.split(" = ")));
  expect(app.config.serverMetadata()).toMatchObject({
    authorization_endpoint: ini.auth_url,
    token_endpoint: ini.token_url,
    userinfo_endpoint: ini.api_url,
  });
  const browser = await portero.signedIn();
  const redirect_uri = `${ini.root_url}login/generic_oauth`;
  const { id_token } = await app.signIn(browser, { redirect_uri, scope: ini.scopes });
  const signOut = `${ini.signout_redirect_url.replace(appUrl, "")}&id_token_hint=${id_token}`;
  expect(locationOf(await browser.fetch(signOut)).href).toBe(`${BASE_URL}/login`);
});

test("a redirect URI that would need quoting is never written into a guide", async () => {
  const redirectUris = ["https://git.example.org/a';b/users/auth/openid_connect/callback"];
  const app = await addOidcApp(portero, { preset: "gitlab", redirectUris });
  expect(writeGuide(app.oidc!, { issuer: "", clientId: "", secret: "" })).toBeUndefined();
});
