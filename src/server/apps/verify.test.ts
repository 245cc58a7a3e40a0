import { expect, onTestFinished, test, vi } from "vitest";
import { updateApp } from "@/core/apps/registry";
import { listAccessLog } from "@/core/device-tokens/access-log";
import { DatabaseError } from "@/platform/db/errors";
import { addGuardedApp, createAppBrowser } from "@/testing/guarded-app";
import { useTestApp } from "@/testing/test-app";

const APP_URL = "https://portero.example.org";
const portero = useTestApp({ env: { APP_URL } });

async function verdict(browser, query = "", init = {}) {
  const { status, headers } = await browser.fetch(`/auth/verify?${query}`, init);
  return `${status} ${headers.get("portero-reason") ?? ""}`.trim();
}

async function addDevice(details = {}) {
  const user = await portero.addUser(details);
  const accessLog = async () =>
    (await listAccessLog(portero.core, { userId: user.id, limit: 50 })).items.toReversed();
  return { accessLog, ...portero.browser({ token: await portero.issueToken(user) }) };
}

test("the headers name the user, and any name survives them", async () => {
  const name = 'José 100% + 李 😀, "Jr"';
  const { user, fetch } = await portero.signedIn({ name, email: "josé+1@example.org" });
  const { headers } = await fetch("/auth/verify");
  expect(headers.get("remote-user")).toBe(user.id);
  expect(headers.get("remote-role")).toBe("user");
  expect(headers.get("remote-email")).toBe("jos%C3%A9+1@example.org");
  expect(headers.get("remote-name")).toMatch(/^[ -~]+$/);
  expect(decodeURIComponent(headers.get("remote-name"))).toBe(name);
});

test("it never redirects unless asked, whatever the method or the forwarded headers", async () => {
  const app = await addGuardedApp(portero);
  const forwarded = { "x-forwarded-proto": "https", "x-forwarded-host": "exam.example.org" };
  const browser = portero.browser({ headers: { accept: "text/html", ...forwarded } });
  for (const method of ["GET", "HEAD", "POST", "OPTIONS"]) {
    const { status, headers } = await browser.fetch(`/auth/verify?app=${app.id}`, { method });
    expect([status, headers.get("location"), headers.get("set-cookie")]).toEqual([401, null, null]);
  }
});

test("role=admin narrows access, and role=user lets admins in too", async () => {
  const [user, admin] = [await portero.signedIn(), await portero.signedIn({ role: "admin" })];
  expect(await verdict(user, "role=admin")).toBe("403 admin_required");
  expect(await verdict(user, "role=admin&redirect=302")).toBe("403 admin_required");
  expect(await verdict(admin, "role=admin")).toBe("200");
  expect(await verdict(admin, "role=user")).toBe("200");
  expect(await verdict(await addDevice(), "role=admin")).toBe("403 token_not_allowed");
  expect(await verdict(await addDevice({ role: "admin" }), "role=admin")).toBe("200");
});

test("an unknown, empty or repeated rule lets nobody in, and a token's try is logged", async () => {
  const [admin, device] = [await portero.signedIn({ role: "admin" }), await addDevice()];
  const { id } = await addGuardedApp(portero, { acceptsTokens: true });
  const cases = {
    "role=Admin": "invalid_rule",
    "role=": "invalid_rule",
    "role=admin&role=user": "invalid_rule",
    "app=": "invalid_rule",
    [`app=${id}&app=${id}`]: "invalid_rule",
    "redirect=yes": "invalid_rule",
    "app=nothing": "unknown_app",
    "app=%3B%3D%F0%9F%98%80": "unknown_app",
    [`app=${id.toUpperCase()}`]: "unknown_app",
  };
  for (const [query, reason] of Object.entries(cases)) {
    for (const caller of [admin, device, portero.browser()]) {
      expect(await verdict(caller, query), query).toBe(`403 ${reason}`);
    }
  }
  expect(await device.accessLog()).toHaveLength(Object.keys(cases).length);
});

test("an app takes device tokens only while it says so", async () => {
  const [{ id }, device] = [await addGuardedApp(portero), await addDevice()];
  expect(await verdict(device, `app=${id}`)).toBe("403 token_not_allowed");
  await updateApp(portero.core, {}, id, { acceptsTokens: true });
  expect(await verdict(device, `app=${id}`)).toBe("200");
  expect(await device.accessLog()).toMatchObject([
    { endpoint: `/auth/verify?app=${id}`, outcome: "token_not_allowed" },
    { endpoint: `/auth/verify?app=${id}`, outcome: "allowed" },
  ]);
});

test("beside a cookie, an app's own bearer token is ignored and a device token decides", async () => {
  const [{ id }, home] = [await addGuardedApp(portero), await portero.signedIn()];
  expect(await verdict(home.copy({ token: "the.apps.own" }), `app=${id}`)).toBe("200");
  expect(await verdict(home.copy({ token: "the.apps.own" }))).toBe("401 token_unknown");
  const wrong = home.copy({ token: "portero_wrong" });
  expect(await verdict(wrong, `app=${id}&redirect=302`)).toBe("401 token_unknown");
});

test("cookie checks are outside the user's rate limit, and a token's are not", async () => {
  const [home, device] = [await portero.signedIn(), await addDevice()];
  await portero.setPolicy({ userRequestsPerMinute: 1, tokenRequestsPerMinute: 1 });
  for (let asset = 0; asset < 3; asset++) expect(await verdict(home)).toBe("200");
  expect(await home.api.auth.me.query()).not.toBeNull();
  expect([await verdict(device), await verdict(device)]).toEqual(["200", "429 rate_limited"]);
});

test("an app on Portero's own origin sends its visitor straight to the login page", async () => {
  const headers = {
    "x-forwarded-proto": "https",
    "x-forwarded-host": "portero.example.org",
    "x-forwarded-uri": "/wiki?a=1&b=2",
  };
  for (const status of [302, 401]) {
    const answer = await portero.browser().fetch(`/auth/verify?redirect=${status}`, { headers });
    expect(answer.status).toBe(status);
    expect(answer.headers.get("location")).toBe(`${APP_URL}/login?next=%2Fwiki%3Fa%3D1%26b%3D2`);
  }
});

test("only a page is redirected, and only from a registered origin", async () => {
  const exam = createAppBrowser(portero, await addGuardedApp(portero));
  const page = await exam.open("/", { "sec-fetch-dest": "document" });
  expect(page.status).toBe(302);
  expect(page.headers.has("strict-transport-security")).toBe(false);
  expect((await exam.open("/data", { "sec-fetch-dest": "empty" })).status).toBe(401);

  const stray = await exam.open("/", { "x-forwarded-host": "other.example", accept: "text/html" });
  expect(stray.status).toBe(403);
  expect(await stray.text()).toContain("<p>https://other.example is not a registered origin");
});

test("an app's cookie costs two queries, and without the database the answer is 503", async () => {
  const exam = createAppBrowser(portero, await addGuardedApp(portero));
  await exam.enter(await portero.signedIn());
  const connect = vi.spyOn(portero.core.pool, "connect");
  onTestFinished(() => connect.mockRestore());
  expect(await exam.status()).toBe(200);
  expect(connect).toHaveBeenCalledTimes(2);

  connect.mockRejectedValue(new DatabaseError("ECONNREFUSED", true));
  const { status, headers } = await exam.open();
  expect([status, headers.get("retry-after"), headers.get("location")]).toEqual([503, "2", null]);
});
