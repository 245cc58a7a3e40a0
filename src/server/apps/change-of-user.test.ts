import { expect, test } from "vitest";
import { oidcSettingsSchema } from "@/contract/oidc";
import { addGuardedApp, createAppBrowser, EXAM_ORIGIN, targetOf } from "@/testing/guarded-app";
import { useTestApp } from "@/testing/test-app";

const portero = useTestApp();
const PAGE_LOAD = { "sec-fetch-dest": "document" };
const POSTED = { "x-forwarded-method": "POST" };
const oidc = oidcSettingsSchema.parse({
  redirectUris: [`${EXAM_ORIGIN}/callback`],
  backchannelLogoutUri: `${EXAM_ORIGIN}/callback?logout=backchannel`,
});

const expiredBy = (response: Response) =>
  response.headers.getSetCookie().filter((line) => line.includes("Max-Age=0"));

/** A browser in which the first person has used the app, and then signed out of Portero. */
async function leaveApp(settings: typeof oidc | null = oidc) {
  const app = await addGuardedApp(portero, { oidc: settings });
  const [first, atApp] = [await portero.signedIn(), createAppBrowser(portero, app)];
  await atApp.enter(first);
  expect((await atApp.open("/", PAGE_LOAD)).status).toBe(200);
  atApp.cookies.set("MoodleSession", "first");
  await first.api.auth.logout.mutate();
  return { app, first, atApp };
}

test("no request of another person reaches the app until the first one's cookies are gone", async () => {
  const { atApp } = await leaveApp();
  const second = await portero.signedIn();
  await atApp.enter(second);
  for (const headers of [{ "sec-fetch-dest": "empty" }, { ...PAGE_LOAD, ...POSTED }]) {
    expect((await atApp.open("/save", headers)).status).toBe(401);
  }

  const cleared = await atApp.fetch(targetOf(await atApp.open("/course?id=7")));
  expect(cleared.headers.get("location")).toBe(`${EXAM_ORIGIN}/course?id=7`);
  expect(cleared.headers.get("clear-site-data")).toBe('"cache", "storage"');
  expect(expiredBy(cleared)).toEqual([
    "MoodleSession=; Path=/; Max-Age=0; Secure",
    "MoodleSession=; Path=/; Domain=exam.example.org; Max-Age=0; Secure",
  ]);
  expect((await atApp.open("/", PAGE_LOAD)).headers.get("remote-user")).toBe(second.user.id);
});

test("the same person keeps the app's cookies, also when a link asks to clear them", async () => {
  const { app, first, atApp } = await leaveApp();
  await first.api.auth.login.mutate(first.user);
  await atApp.enter(first);
  const page = Buffer.from(`${EXAM_ORIGIN}/`).toString("base64url");
  await atApp.fetch(`/_portero/callback?app=${app.id}&page=${page}&clear=MoodleSession`);
  expect((await atApp.open("/", PAGE_LOAD)).status).toBe(200);
  expect(atApp.cookies.get("MoodleSession")).toBe("first");
});

test("an app without OpenID Connect keeps its cookies", async () => {
  const { atApp } = await leaveApp(null);
  await atApp.enter(await portero.signedIn());
  expect((await atApp.open("/", PAGE_LOAD)).status).toBe(200);
  expect(atApp.cookies.get("MoodleSession")).toBe("first");
});

test("a sign-in that has lost its cookies starts again from the app's home page", async () => {
  const { atApp } = await leaveApp();
  await atApp.enter(await portero.signedIn());
  const cleared = await atApp.fetch(targetOf(await atApp.open("/callback?code=1")));
  expect(cleared.headers.get("location")).toBe(`${EXAM_ORIGIN}/`);
});

test.each([
  ["/course", false],
  ["/callback?code=1", true],
])("cookies from before the proxy, first seen at %s, are kept: %s", async (page, kept) => {
  const atApp = createAppBrowser(portero, await addGuardedApp(portero, { oidc }));
  atApp.cookies.set("MoodleSession", "somebody's");
  await atApp.enter(await portero.signedIn());
  // A program, which may keep no cookies, is not sent round.
  expect((await atApp.open(page)).status).toBe(200);
  const answer = await atApp.fetch(targetOf(await atApp.open(page, PAGE_LOAD)));
  expect(answer.headers.get("location")).toBe(EXAM_ORIGIN + page);
  expect(answer.headers.has("clear-site-data")).toBe(false);
  expect(atApp.cookies.has("MoodleSession")).toBe(kept);
  expect((await atApp.open(page, PAGE_LOAD)).status).toBe(200);
});

test("a link cannot add attributes or name Portero's cookies, and many cookies fit nginx's buffer", async () => {
  const { atApp } = await leaveApp();
  await atApp.enter(await portero.signedIn());
  const detour = new URL(targetOf(await atApp.open("/a;Domain=example.org/b")), portero.url);
  detour.searchParams.set("clear", "x=1 y;Domain=example.org z\r\n __Host-portero_session ok");
  const lines = expiredBy(await atApp.copy().fetch(detour.href));
  expect(lines.filter((line) => !/^MoodleSession|Domain=exam\./.test(line))).toEqual([
    "ok=; Path=/a; Max-Age=0; Secure",
    "ok=; Path=/a/; Max-Age=0; Secure",
  ]);

  for (let count = 0; count < 120; count++) atApp.cookies.set(`preference_${count}`, "1");
  const cleared = await atApp.fetch(targetOf(await atApp.open("/a/b/c")));
  expect(cleared.headers.getSetCookie().join("set-cookie: \r\n").length).toBeLessThan(9500);
  expect([...atApp.cookies.keys()].filter((name) => !name.includes("portero_"))).toEqual([]);
});

test("only a POST to exactly the back-channel logout URL passes without a session", async () => {
  const atApp = createAppBrowser(portero, await addGuardedApp(portero, { oidc }));
  const logout = await atApp.open("/callback?logout=backchannel", POSTED);
  expect([logout.status, logout.headers.get("remote-user")]).toEqual([200, ""]);
  for (const [page, headers] of [
    ["/callback?logout=backchannel", {}],
    ["/callback?logout=backchannel", { ...POSTED, "x-forwarded-proto": "http" }],
    ["/callback?logout=backchannel&a=1", POSTED],
    ["/callback", POSTED],
  ] as const) {
    expect((await atApp.open(page, headers)).ok).toBe(false);
  }
});
