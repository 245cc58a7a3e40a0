import { expect, test } from "vitest";
import { useTestApp } from "@/testing/test-app";
import { refusalOf } from "@/testing/test-browser";

const portero = useTestApp();
const CALLBACK = "https://moodle.example.org/admin/oauth2callback.php";

test("an app has OpenID Connect, forward-auth or both, and each change is audited", async () => {
  const { user, api } = await portero.signedIn({ role: "admin" });
  const { apps } = api.admin;
  const { app } = await apps.create.mutate({ name: "Moodle", oidc: { redirectUris: [CALLBACK] } });
  const oidc = {
    redirectUris: [CALLBACK],
    postLogoutRedirectUris: [],
    backchannelLogoutUri: null,
    logoutIncludesSub: false,
    minIdleSeconds: 14_400,
    publicClient: false,
    preset: null,
  };
  expect(app).toMatchObject({ origins: [], oidc });
  expect((await apps.list.query()).items).toContainEqual(app);

  const origins = ["https://moodle.example.org"];
  expect(await apps.update.mutate({ appId: app.id, origins })).toMatchObject({ origins, oidc });
  await apps.update.mutate({ appId: app.id, oidc });
  const guarded = await apps.update.mutate({ appId: app.id, oidc: null });
  expect(guarded).toMatchObject({ origins, oidc: null });

  const events = (await portero.eventsOf(user)).filter(({ kind }) => kind.startsWith("app."));
  const described = JSON.stringify(app.oidc);
  expect(events.map(({ details }) => [details.previousOidc, details.oidc])).toEqual([
    [undefined, described],
    [undefined, undefined],
    [described, null],
  ]);
});

test("a URL that cannot be matched exactly, or that opens no app, is refused", async () => {
  const { apps } = (await portero.signedIn({ role: "admin" })).api.admin;
  const create = (url: string, publicClient: boolean) =>
    apps.create.mutate({ name: "App", oidc: { redirectUris: [CALLBACK, url], publicClient } });
  for (const url of [
    "",
    "/callback",
    "moodle.example.org/callback",
    "localhost:3000/callback",
    "https:moodle.example.org",
    "https://*.example.org/callback",
    "https://example.org/callback#part",
    "https://name:word@example.org/",
    "https://example.org/a\nb",
    "https://example.org/año",
    "javascript:alert(1)",
    "data:text/html,hello",
  ]) {
    const { details } = await refusalOf(create(url, true));
    expect(details, url).toMatchObject({ field: "oidc.redirectUris.1" });
  }
  const { details } = await refusalOf(create("org.example.app:/callback", false));
  expect(details?.problem).toContain("public client");
  const { app } = await create("org.example.app:/callback", true);
  expect(app.oidc?.redirectUris).toEqual([CALLBACK, "org.example.app:/callback"]);
});
