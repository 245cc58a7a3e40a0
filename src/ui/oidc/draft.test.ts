import { expect, test } from "vitest";
import { oidcSettingsSchema } from "@/contract/oidc";
import { parseBaseUrl } from "@/contract/oidc-presets";
import { refill, toDraft, toSettings } from "./draft";

test.each([
  ["moodle.example.org", "https://moodle.example.org"],
  [" HTTPS://Moodle.example.org:443/ ", "https://moodle.example.org"],
  ["http://10.0.0.5:8080/aula/?lang=es#top", "http://10.0.0.5:8080/aula"],
  ["localhost:3000", "https://localhost:3000"],
  ["https://colegio-españa.es", "https://xn--colegio-espaa-tkb.es"],
  ["", undefined],
  ["my moodle", undefined],
  ["ftp://example.org", undefined],
  ["https://ana:secret@example.org", undefined],
  ["https://example.org/a';b", undefined],
])("the app's URL %j is read as %s", (typed, url) => {
  expect(parseBaseUrl(typed)).toBe(url);
});

test("a new URL or preset replaces what was filled in, and keeps what was typed", () => {
  const nextcloud = refill(toDraft(null), { preset: "nextcloud", baseUrl: "old.example.org" });
  const typed = { ...nextcloud, redirectUris: `${nextcloud.redirectUris}\nhttps://own.example/cb` };
  expect(toSettings(refill(typed, { baseUrl: "new.example.org" }))).toMatchObject({
    redirectUris: [
      "https://new.example.org/apps/user_oidc/code",
      "https://new.example.org/index.php/apps/user_oidc/code",
      "https://own.example/cb",
    ],
    postLogoutRedirectUris: ["https://new.example.org/"],
    backchannelLogoutUri: expect.stringMatching(/^https:\/\/new\./),
    logoutIncludesSub: true,
  });
  expect(toSettings(refill(typed, { preset: "moodle" }))).toMatchObject({
    redirectUris: ["https://old.example.org/admin/oauth2callback.php", "https://own.example/cb"],
    postLogoutRedirectUris: [],
    backchannelLogoutUri: null,
    logoutIncludesSub: false,
  });
  const ownLogout = { ...typed, backchannelLogoutUri: "http://10.0.0.5/out" };
  expect(refill(ownLogout, { baseUrl: "b.example" }).backchannelLogoutUri).toBe(
    "http://10.0.0.5/out",
  );
  expect(refill(typed, { preset: null }).redirectUris).toBe(typed.redirectUris);
});

test("settings made by the API are saved unchanged by the form", () => {
  const settings = oidcSettingsSchema.parse({
    redirectUris: ["org.example.app:/a,b", "http://127.0.0.1/done"],
    publicClient: true,
    minIdleSeconds: 77,
    preset: "not known here",
  });
  expect(toSettings(toDraft(settings))).toEqual(settings);
});
