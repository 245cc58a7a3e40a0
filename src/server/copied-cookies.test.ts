import { parseSetCookie } from "cookie";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { listAlerts } from "@/core/alerts/alerts";
import { detectAnomalies } from "@/core/alerts/detect";
import {
  createWorld,
  type ModelRequest,
  playHistory,
  sampleHistories,
} from "@/testing/cookie-model";
import { addExam } from "@/testing/exams";
import { addGroup } from "@/testing/groups";
import { addGuardedApp, createAppBrowser, EXAM_ORIGIN, targetOf } from "@/testing/guarded-app";
import { NEW_PASSWORD, PASSWORD, startTestApp, type TestApp, useTestApp } from "@/testing/test-app";
import { SAFARI_ON_IPHONE, type TestBrowser } from "@/testing/test-browser";

const portero = useTestApp({ mail: true });
let second: TestApp;
let app: Awaited<ReturnType<typeof addGuardedApp>>;

beforeAll(async () => {
  second = await startTestApp({ beside: portero });
  app = await addGuardedApp(portero);
});
afterAll(() => second.close());

const PAGE = "/quiz/7?q=a%26b";
const PAGE_LOAD = { "sec-fetch-dest": "document" };
const FORWARDED = {
  "x-forwarded-proto": "https",
  "x-forwarded-host": new URL(EXAM_ORIGIN).host,
  "x-forwarded-uri": PAGE,
  "x-forwarded-method": "GET",
};

type Jar = Pick<TestBrowser, "fetch" | "api" | "cookies">;

const copiesOf = async (user) =>
  (await portero.eventsOf(user)).filter(({ kind }) => kind === "session.copied");

function verify(jar: Jar, headers: object = PAGE_LOAD, redirect = "302") {
  const target = `/auth/verify?app=${app.id}&redirect=${redirect}`;
  return jar.fetch(target, { headers: { ...FORWARDED, ...headers } });
}

/** What an open tab of Portero does twice a minute. */
async function refreshTab({ api }: Jar) {
  for (let count = 0; count < 4; count++)
    if (!(await api.auth.status.query()).cookieRenewed) return;
}

/** Loads the app's page, following its detours, and with Portero's cookies its hand-over too. */
async function loadPage(jar: Jar, home?: Jar) {
  let response = await verify(jar);
  for (let hops = 0; response.status === 302 && hops < 20; hops++) {
    const target = targetOf(response);
    const host = target.startsWith("/auth/handover") ? home : jar;
    if (!host) break;
    response = await (target === PAGE ? verify(jar) : host.fetch(target, { headers: PAGE_LOAD }));
  }
  return response.status;
}

async function enterApp() {
  const home = await portero.signedIn();
  const jar = createAppBrowser(portero, app);
  expect(await loadPage(jar, home)).toBe(200);
  return { user: home.user, home, jar };
}

/** Each of `uses` in turn, for that long. */
async function takeTurns(seconds: number, everySeconds: number, ...uses: Array<() => unknown>) {
  for (let passed = 0; passed < seconds; passed += everySeconds) {
    for (const use of uses) await use();
    portero.clock.advance(everySeconds * 1000);
  }
}

describe("Portero's cookie", () => {
  async function useInTwo(options = {}, signedIn?: Awaited<ReturnType<TestApp["signedIn"]>>) {
    const original = signedIn ?? (await portero.signedIn());
    const copy = second.browser({ cookies: original.cookies, ...options });
    const use = (seconds: number) =>
      takeTurns(
        seconds,
        30,
        () => refreshTab(original),
        () => refreshTab(copy),
      );
    await use(120);
    return { user: original.user, original, copy, use };
  }

  test("a copy on the same machine is recorded, alerted and told, and both go on", async () => {
    const { user, original, copy } = await useInTwo();
    expect(await copiesOf(user)).toMatchObject([{ details: { ended: false } }]);
    await detectAnomalies(portero.core);
    const { items } = await listAlerts(portero.core, { limit: 200, kind: "session_copied" });
    expect(items.filter(({ userId }) => userId === user.id)).toHaveLength(1);
    for (const { api } of [original, copy])
      expect((await api.account.duplicates.list.query()).items).toMatchObject([
        { kind: "session.copied" },
      ]);
    const mails = await portero.mailTo(user.email);
    expect(mails).toMatchObject([{ subject: "Your session was used in two browsers" }]);
    expect(mails[0].text).toContain("The session is still open.");
  });

  test("the event names both browsers, and comes again only after an hour", async () => {
    const { user, use } = await useInTwo({ ip: "198.51.100.7", userAgent: SAFARI_ON_IPHONE });
    await portero.setPolicy({ idleTimeoutSeconds: 7200 });
    await use(240);
    expect(await copiesOf(user)).toMatchObject([
      {
        address: "127.0.0.1",
        browser: "Firefox",
        otherBrowser: { browser: "Safari" },
        details: { otherAddress: "198.51.100.7" },
      },
    ]);
    portero.clock.advance(3_600_000);
    await use(120);
    expect(await copiesOf(user)).toHaveLength(2);
  });

  test("`end` ends it in both, with its reason, also after it was flagged", async () => {
    const { user, original, copy, use } = await useInTwo();
    await portero.setPolicy({ onCopiedSession: "end" });
    await use(120);
    for (const { api } of [original, copy])
      expect((await api.auth.status.query()).ended?.reason).toBe("copied");
    expect((await copiesOf(user)).map(({ details }) => details.ended)).toEqual([false, true]);
  });

  test.each([
    ["flag", "end"],
    ["end", "flag"],
  ] as const)("a group overrides %s with %s", async (onCopiedSession, override) => {
    await portero.setPolicy({ onCopiedSession });
    const member = await portero.signedIn();
    await addGroup(portero.core, [member.user], { policy: { onCopiedSession: override } });
    const { user, copy } = await useInTwo({}, member);
    expect(await copiesOf(user)).toHaveLength(1);
    expect((await copy.api.auth.me.query()) === null).toBe(override === "end");
  });

  test("changing the password signs the copy out, and not the original", async () => {
    const { original, copy } = await useInTwo();
    await portero.setPolicy({ onCopiedSession: "end" });
    const change = { currentPassword: PASSWORD, newPassword: NEW_PASSWORD };
    await original.api.account.changePassword.mutate(change);
    await takeTurns(
      120,
      30,
      () => refreshTab(original),
      () => refreshTab(copy),
    );
    expect(await copy.api.auth.me.query()).toBeNull();
    expect(await original.api.auth.me.query()).not.toBeNull();
  });

  test("a program with a fixed cookie is no copy, until a browser uses that cookie too", async () => {
    const browser = await portero.signedIn();
    const cookies = new Map(browser.cookies);
    const program = async () =>
      expect((await portero.browser({ cookies }).api.auth.status.query()).user).not.toBeNull();
    await takeTurns(300, 20, program);
    expect(await copiesOf(browser.user)).toEqual([]);
    await takeTurns(120, 5, program, () => refreshTab(browser));
    expect(await copiesOf(browser.user)).toHaveLength(1);
  });

  test("a generation cannot be made up", async () => {
    const original = await portero.signedIn();
    const copy = original.copy();
    await takeTurns(60, 30, () => refreshTab(original));
    const [name] = [...original.cookies.keys()].filter((key) => key.includes("_gen_"));
    for (const made of [name, "portero_gen_session_zzzzzzzzzz", "portero_gen_session_%"])
      copy.cookies.set(made, "0".repeat(20));
    await takeTurns(
      60,
      30,
      () => refreshTab(copy),
      () => refreshTab(original),
    );
    expect(await copiesOf(original.user)).toHaveLength(1);
  });

  test("only pages get a new cookie, the session's own stays, and few are kept", async () => {
    const browser = await portero.signedIn();
    const sealed = browser.cookies.get("portero_session");
    await takeTurns(300, 30, () => refreshTab(browser));
    expect((await browser.fetch("/api/trpc/auth.me")).headers.getSetCookie()).toEqual([]);
    expect((await browser.fetch("/api/trpc/auth.status")).headers.getSetCookie()).toEqual([
      expect.stringMatching(/^portero_gen_session_\w+=\w{20}; Path=\/; HttpOnly; SameSite=Lax$/),
      expect.stringMatching(/^portero_gen_session_\w+=; Max-Age=0; Path=\/$/),
    ]);
    expect([browser.cookies.get("portero_session"), browser.cookies.size]).toEqual([sealed, 4]);
  });

  test("a check between renewals is one query", async () => {
    const browser = await portero.signedIn();
    await takeTurns(60, 30, () => refreshTab(browser));
    await browser.api.auth.me.query();
    const queries = vi.spyOn(portero.core.pool, "connect");
    await browser.api.auth.me.query();
    expect(queries).toHaveBeenCalledOnce();
    queries.mockRestore();
  });
});

describe("an app's cookie", () => {
  test("a copy is found by page loads alone, and `end` ends the whole session", async () => {
    await portero.setPolicy({ onCopiedSession: "end" });
    const { user, home, jar } = await enterApp();
    const copy = second.browser({ cookies: jar.cookies });
    await takeTurns(
      120,
      40,
      () => loadPage(jar),
      () => loadPage(copy),
    );
    expect(await copiesOf(user)).toMatchObject([{ details: { appId: app.id, ended: true } }]);
    expect((await verify(copy, { "sec-fetch-dest": "empty" })).status).toBe(401);
    expect((await home.api.auth.status.query()).ended?.reason).toBe("copied");
  });

  test("two browsers that each fetch their own with a copy of Portero's are found", async () => {
    const { user, home, jar } = await enterApp();
    const [otherHome, otherJar] = [home.copy(), portero.browser()];
    await takeTurns(
      120,
      40,
      () => loadPage(jar, home),
      () => loadPage(otherJar, otherHome),
    );
    expect(await copiesOf(user)).toHaveLength(1);
  });

  test("an app on Portero's host renews Portero's cookie", async () => {
    const original = await portero.signedIn();
    const copy = original.copy();
    await takeTurns(
      120,
      40,
      () => loadPage(original),
      () => loadPage(copy),
    );
    expect(await copiesOf(original.user)).toHaveLength(1);
  });

  test("only a browser's page load takes the detour, and comes back to the same address", async () => {
    const { jar } = await enterApp();
    portero.clock.advance(20_000);
    for (const headers of [
      {},
      { accept: "text/html" },
      { "sec-fetch-dest": "empty", "upgrade-insecure-requests": "1" },
      { ...PAGE_LOAD, "x-forwarded-method": "POST" },
      { ...PAGE_LOAD, "sec-purpose": "prefetch" },
      { ...PAGE_LOAD, "x-forwarded-uri": `/?${"a".repeat(3000)}` },
      { ...PAGE_LOAD, "x-forwarded-uri": "/a/../b" },
      { ...PAGE_LOAD, "x-forwarded-host": "other.example.org" },
    ]) {
      expect((await verify(jar, headers)).status, JSON.stringify(headers)).toBe(200);
    }
    expect((await verify(jar, PAGE_LOAD, "401")).status).toBe(401);
    const away = await verify(jar, { "upgrade-insecure-requests": "1" });
    const back = await jar.fetch(targetOf(away));
    expect(back.headers.get("location")).toBe(EXAM_ORIGIN + PAGE);
    expect(back.headers.getSetCookie()).toEqual([
      expect.stringMatching(
        /^__Host-portero_gen_\w+=\w+; Path=\/; HttpOnly; Secure; SameSite=Lax$/,
      ),
    ]);
    expect([away, back].map(({ headers }) => headers.get("referrer-policy"))).toEqual([null, null]);
    expect((await verify(jar)).status).toBe(200);
  });

  test("the detour leads to no other site", async () => {
    const { jar } = await enterApp();
    const page = Buffer.from("https://other.example.org/").toString("base64url");
    const response = await jar.fetch(`/_portero/callback?renew=1&app=${app.id}&page=${page}`);
    expect([response.status, response.headers.get("location")]).toEqual([403, null]);
  });

  test("a browser that keeps no new cookies still gets its page", async () => {
    const { user, jar } = await enterApp();
    const fixed = { ...jar, fetch: (target, init) => jar.copy().fetch(target, init) };
    await takeTurns(200, 20, async () => expect(await loadPage(fixed)).toBe(200));
    expect(await copiesOf(user)).toEqual([]);
  });

  test.each([
    ["a slow upload", { "x-forwarded-method": "POST" }],
    ["a media player", { range: "bytes=0-" }],
  ])("%s with old cookies is no copy", async (_name, headers) => {
    const { user, jar } = await enterApp();
    const old = jar.copy();
    await takeTurns(
      200,
      20,
      () => loadPage(jar),
      () => verify(old, headers),
    );
    expect(await copiesOf(user)).toEqual([]);
  });

  test("RENEW_APP_COOKIES=false turns the detour off", async ({ onTestFinished }) => {
    const node = await startTestApp({ beside: portero, env: { RENEW_APP_COOKIES: "false" } });
    onTestFinished(() => node.close());
    const { jar } = await enterApp();
    portero.clock.advance(20_000);
    expect((await verify(node.browser({ cookies: jar.cookies }))).status).toBe(200);
  });
});

describe.each(["Portero's", "an app's"])("seeded histories of %s cookie, on two nodes", (whose) => {
  async function askPortero(jar: Jar, target: string) {
    const response = await jar.fetch(`/api/trpc/auth.${target === "script" ? "me" : "status"}`);
    return { response, next: (await response.json()).result.data.cookieRenewed && "page" };
  }

  async function askApp(jar: Jar, target: string) {
    const isCheck = ["script", "page"].includes(target);
    const response = await (isCheck
      ? verify(jar, target === "page" ? PAGE_LOAD : {})
      : jar.fetch(target));
    expect([200, 302]).toContain(response.status);
    return { response, next: response.status === 302 && (isCheck ? targetOf(response) : "page") };
  }

  test("an honest browser is never taken for a copy, and then its copy is", async () => {
    await portero.setPolicy({ idleTimeoutSeconds: 40_000 });
    for (const history of sampleHistories(20_300_306, 4, 40)) {
      const { user, home, jar } = await enterApp();
      let clockMs = 0;
      const world = createWorld({
        cookies: (whose === "Portero's" ? home : jar).cookies,
        async serve({ target, cookies, ip, node }: ModelRequest, nowMs: number) {
          portero.clock.advance(nowMs - clockMs);
          clockMs = nowMs;
          const sender = [portero, second][node].browser({ cookies, ip });
          const { response, next } = await (whose === "Portero's" ? askPortero : askApp)(
            sender,
            target,
          );
          const lines = response.headers.getSetCookie().map((line) => parseSetCookie(line));
          const changes = lines.map(({ name, value }) => ({ name, value: value || undefined }));
          return { cookies: changes, next: next || undefined };
        },
      });
      const original = await playHistory(world, history);
      expect(await copiesOf(user)).toEqual([]);

      const copy = world.openBrowser(original.cookies());
      for (const browser of [original, copy, original, copy, original, copy, original, copy]) {
        browser.send("page");
        await world.pass(15_000);
      }
      expect(await copiesOf(user)).toHaveLength(1);
    }
  }, 120_000);
});

test("during an exam a copied session ends whatever the policy says, and the board shows it", async () => {
  const exam = await addExam(portero, { pupils: 1 });
  const desk = await portero.signIn(exam.pupils[0]);
  await refreshTab(desk);
  const copy = desk.copy({ userAgent: SAFARI_ON_IPHONE });
  await takeTurns(
    120,
    30,
    () => refreshTab(desk),
    () => refreshTab(copy),
  );
  expect((await copy.api.auth.status.query()).ended?.reason).toBe("copied");
  expect(await exam.tileOf(exam.pupils[0])).toMatchObject({
    needsAttention: true,
    copiedAt: expect.any(String),
  });
  expect(await desk.api.auth.login.mutate(exam.pupils[0])).toEqual({ status: "signed_in" });
});
