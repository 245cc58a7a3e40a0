import { parseSetCookie } from "cookie";
import { expect, test } from "vitest";
import { deleteApp, updateApp } from "@/core/apps/registry";
import { MINUTE_MS } from "@/platform/clock";
import { appPasses } from "@/platform/db/schema/apps";
import { runCleanup } from "@/server/cleanup";
import { addGuardedApp, createAppBrowser, EXAM_ORIGIN, targetOf } from "@/testing/guarded-app";
import { NEW_PASSWORD, PASSWORD, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";
import { CALLBACK_PATH } from "./handover";

const portero = useTestApp();

async function arrive(details = {}) {
  const app = await addGuardedApp(portero, details);
  return { app, home: await portero.signedIn(), exam: createAppBrowser(portero, app) };
}

async function enter(details = {}) {
  const scene = await arrive(details);
  await scene.exam.enter(scene.home);
  expect(await scene.exam.status()).toBe(200);
  return scene;
}

test.each([
  "/quiz/7?q=a%26b&tag=x+y&tag=%C3%B1&next=//elsewhere.example",
  "//elsewhere.example/path",
  `/report?${"f=%2F&".repeat(800)}`,
])("an anonymous visitor signs in and returns to the very page (%#)", async (page) => {
  const app = await addGuardedApp(portero);
  const [exam, home] = [createAppBrowser(portero, app), portero.browser()];
  const login = new URL(targetOf(await home.fetch(targetOf(await exam.open(page)))), portero.url);
  expect(login.pathname).toBe("/login");

  const user = await portero.addUser();
  await home.api.auth.login.mutate(user);
  const { url } = await home.api.auth.returnAddress.query({ next: login.searchParams.get("next") });
  const toCallback = await home.fetch(url);
  expect(toCallback.headers.get("location")).toContain(`${EXAM_ORIGIN}/_portero/callback?`);
  const back = await exam.fetch(targetOf(toCallback));
  expect(back.headers.get("location")).toBe(EXAM_ORIGIN + page);
  expect((await exam.open(page)).headers.get("remote-user")).toBe(user.id);
});

test("a program's form leads back to the form's page, and a page too long to carry loses its query", async () => {
  const { home, exam } = await arrive();
  async function destination(page, headers = {}) {
    const callback = targetOf(await home.fetch(targetOf(await exam.open(page, headers))));
    const encoded = new URL(callback, EXAM_ORIGIN).searchParams.get("page");
    return Buffer.from(encoded, "base64url").toString().replace(EXAM_ORIGIN, "");
  }
  const post = { "x-forwarded-method": "POST" };
  expect(await destination("/save", { ...post, referer: `${EXAM_ORIGIN}/q?n=2` })).toBe("/q?n=2");
  expect(await destination("/save", { ...post, referer: "https://other.example/q" })).toBe("/");
  expect(await destination(`/q?${"x".repeat(6000)}`)).toBe("/q");
  expect(await destination(".other.example/")).toBe("/");
  expect(await destination("@other.example/")).toBe("/");
  expect(await destination(Buffer.from("/año").toString("latin1"))).toBe("/a%C3%B1o");
});

test("the cookie is host-only, hidden from scripts, and stored as a hash", async () => {
  const { app, home, exam } = await arrive();
  const [cookie] = (await exam.enter(home)).headers.getSetCookie();
  const value = exam.cookies.get(`__Host-portero_app_${app.id}`);
  expect(cookie).toBe(
    `__Host-portero_app_${app.id}=${value}; Path=/; HttpOnly; Secure; SameSite=Lax`,
  );
  expect(JSON.stringify(await portero.core.db.select().from(appPasses))).not.toContain(value);

  const unprefixed = portero.browser({ cookies: new Map([[`portero_app_${app.id}`, value]]) });
  expect((await unprefixed.fetch(`/auth/verify?app=${app.id}`)).status).toBe(401);
});

test("a code works once, also when it is shown many times at once", async () => {
  const { home, exam } = await arrive();
  const callback = await exam.fetchCode(home);
  const copies = Array.from({ length: 8 }, () => exam.copy());
  const answers = await Promise.all(copies.map((copy) => copy.fetch(callback)));
  expect(answers.filter(({ headers }) => headers.has("set-cookie"))).toHaveLength(1);
});

test("a code lasts a minute, and a late visitor simply starts again", async () => {
  const { home, exam } = await arrive();
  const callback = await exam.fetchCode(home, "/quiz?n=1");
  portero.clock.advance(MINUTE_MS);
  expect((await exam.fetch(callback)).headers.get("location")).toBe(`${EXAM_ORIGIN}/quiz?n=1`);
  expect(await exam.status()).toBe(401);
});

test("a code is worthless in another browser, and is used up there", async () => {
  const { app, home, exam } = await arrive();
  const other = createAppBrowser(portero, app);
  await other.open();
  const callback = await exam.fetchCode(home);
  await other.fetch(callback);
  await exam.fetch(callback);
  expect([await other.status(), await exam.status()]).toEqual([401, 401]);
});

test("a link whose redirects another program followed still opens its page", async () => {
  const { app, home, exam: word } = await arrive();
  const exam = createAppBrowser(portero, app);
  const probe = await exam.fetch(await word.fetchCode(home, "/q?a=1"));
  expect(targetOf(await exam.fetch(targetOf(probe)))).toBe("/q?a=1");
  // The other program's code let nobody in.
  expect(await exam.status()).toBe(401);
  await exam.enter(home);
  expect(await exam.status()).toBe(200);
});

test("a browser that keeps no cookies gets an explanation instead of a loop", async () => {
  const { home, exam } = await arrive();
  const callback = await exam.fetchCode(home, "/q?a=1&b=2");
  const forgetful = () => portero.browser({ headers: { "accept-language": "es" } });
  const answer = await forgetful().fetch(targetOf(await forgetful().fetch(callback)));
  expect(answer.status).toBe(400);
  const html = await answer.text();
  expect(html).toContain("Permite las cookies");
  expect(html).toContain(`href="${EXAM_ORIGIN}/q?a=1&#38;b=2"`);
});

test("a code for one app does not open another on the same origin", async () => {
  const { app, home, exam } = await arrive();
  const other = await addGuardedApp(portero);
  await exam.fetch((await exam.fetchCode(home)).replace(app.id, other.id));
  expect([await exam.status(), await exam.status(other.id)]).toEqual([401, 401]);
});

/**
 * A tab that follows redirects in half steps, so that tests can order them. `send` makes a request
 * with the cookies of that moment, and `receive` stores the cookies of its answer.
 */
function openTab({ app, home, exam }, page: string) {
  let url = new URL(page, EXAM_ORIGIN);
  let answer: Response;
  const tab = {
    shown: undefined,
    async send() {
      const target = url.pathname + url.search;
      const snapshot = createAppBrowser(portero, app, { cookies: exam.cookies });
      if (url.origin !== EXAM_ORIGIN) answer = await home.fetch(target);
      else if (url.pathname === CALLBACK_PATH) answer = await snapshot.fetch(target);
      else answer = await snapshot.open(target);
    },
    receive() {
      for (const line of answer.headers.getSetCookie()) {
        const { name, value } = parseSetCookie(line);
        exam.cookies.set(name, value);
      }
      if (answer.status === 200) tab.shown = url.pathname;
      else url = new URL(answer.headers.get("location"));
    },
    async follow(requests: number) {
      for (let count = 0; count < requests; count++) await tab.send().then(tab.receive);
    },
  };
  return tab;
}

/** The page, Portero, the callback, and the page again. */
const REQUESTS_OF_A_HANDOVER = 4;

test.each([
  ["on a first visit", false],
  ["on a later visit", true],
])("tabs that ask together each reach their own page in one round, %s", async (_, visited) => {
  const scene = await arrive();
  if (visited) await scene.exam.open();
  const pages = ["/one", "/two", "/three", "/four", "/five"];
  const tabs = pages.map((page) => openTab(scene, page));
  for (let step = 0; step < REQUESTS_OF_A_HANDOVER; step++) {
    await Promise.all(tabs.map((tab) => tab.send()));
    for (const tab of tabs) tab.receive();
  }
  expect(tabs.map(({ shown }) => shown)).toEqual(pages);
  expect(await scene.exam.status()).toBe(200);
});

test("a tab that asks while another is on its way does not undo the other's attempt", async () => {
  const scene = await arrive();
  const [first, second] = [openTab(scene, "/one"), openTab(scene, "/two")];
  await first.follow(1);
  await second.follow(1);
  for (const tab of [first, second]) await tab.follow(REQUESTS_OF_A_HANDOVER - 1);
  expect([first.shown, second.shown]).toEqual(["/one", "/two"]);
});

test("a tab whose first answer is slow does not end the cookie that another tab is using", async () => {
  const scene = await arrive();
  const [quick, slow] = [openTab(scene, "/one"), openTab(scene, "/two")];
  await slow.send();
  await quick.follow(REQUESTS_OF_A_HANDOVER);
  slow.receive();
  await slow.follow(1);
  await slow.send();
  // What the first tab's page requests at this moment, such as a form with a pupil's answers.
  expect(await scene.exam.status()).toBe(200);
  slow.receive();
  await slow.follow(1);
  expect([quick.shown, slow.shown]).toEqual(["/one", "/two"]);
});

test("one session lets only one browser into an app", async () => {
  const { app, home, exam } = await enter();
  const friend = createAppBrowser(portero, app);
  await friend.enter(home);
  expect([await exam.status(), await friend.status()]).toEqual([401, 200]);
});

test.each([
  "https://other.example/",
  "http://exam.example.org/",
  "https://exam.example.org.other.example/",
  "https://exam.example.org@other.example/",
  "https://name@exam.example.org/",
  "blob:https://exam.example.org/1",
  "javascript:alert(1)",
  "not an address",
])("no leg of the hand-over leads to %s", async (page) => {
  const { home, exam } = await arrive();
  for (const leg of [targetOf(await exam.open()), await exam.fetchCode(home)]) {
    const altered = leg.replace(/page=.*/, `page=${Buffer.from(page).toString("base64url")}`);
    const answer = await home.fetch(altered);
    expect([400, 403]).toContain(answer.status);
    expect(answer.headers.has("location")).toBe(false);
  }
});

test("the app's cookie opens nothing else", async () => {
  const { app, exam } = await enter();
  const other = await addGuardedApp(portero);
  const value = exam.cookies.get(`__Host-portero_app_${app.id}`);
  exam.cookies.set(`__Host-portero_app_${other.id}`, value).set("portero_session", value);
  expect(await exam.status(other.id)).toBe(401);
  expect((await exam.fetch("/auth/verify")).status).toBe(401);
  expect(await exam.api.auth.me.query()).toBeNull();
});

test("the app's cookie dies with a sign-out, a takeover or a timeout", async () => {
  const [left, replaced, idle] = [await enter(), await enter(), await enter()];
  await left.home.api.auth.logout.mutate();
  expect(await left.exam.status()).toBe(401);

  await portero.setPolicy({ onSessionConflict: "replace" });
  await portero.signIn(replaced.home.user);
  const answer = await replaced.exam.fetch(`/auth/verify?app=${replaced.app.id}`);
  expect((await answer.json()).error.details).toEqual({ ended: "replaced" });

  portero.clock.advance(30 * MINUTE_MS);
  expect(await idle.exam.status()).toBe(401);
});

test("it survives a re-authentication, and after a password change it is fetched anew", async () => {
  const { home, exam } = await enter();
  await home.api.auth.reauthenticate.mutate({ password: PASSWORD });
  expect(await exam.status()).toBe(200);

  const passwords = { currentPassword: PASSWORD, newPassword: NEW_PASSWORD };
  await home.api.account.changePassword.mutate(passwords);
  expect(await exam.status()).toBe(401);
  await exam.enter(home);
  expect(await exam.status()).toBe(200);
});

test("work in the app keeps the session alive, and reading never counts as abandoning it", async () => {
  const { home, exam } = await enter();
  await portero.setPolicy({ onSessionConflict: "reject" });
  for (let round = 0; round < 2; round++) {
    portero.clock.advance(29 * MINUTE_MS);
    const rival = portero.browser().api.auth.login.mutate(home.user);
    expect(await reasonOf(rival)).toBe("session_limit_reached");
    expect(await exam.status()).toBe(200);
  }
});

test("the address binding applies to the app's cookie", async () => {
  const { app, exam } = await enter();
  await portero.setPolicy({ ipBinding: "enforce" });
  const moved = exam.copy({ ip: "203.0.113.9" });
  expect((await moved.fetch(`/auth/verify?app=${app.id}`)).status).toBe(401);
  expect(await exam.status()).toBe(401);
});

test("removing the origin or the app ends its cookies for good", async () => {
  const { app, home, exam } = await enter();
  await updateApp(portero.core, {}, app.id, { origins: [] });
  expect(await exam.status()).toBe(401);
  await updateApp(portero.core, {}, app.id, { origins: [EXAM_ORIGIN] });
  expect(await exam.status()).toBe(401);

  await exam.enter(home);
  await deleteApp(portero.core, {}, app.id);
  expect(await exam.status()).toBe(403);
});

test("the clean-up removes unused codes and the passes of ended sessions", async () => {
  portero.clock.advance(30 * MINUTE_MS);
  await runCleanup(portero.core);
  const [stays, leaves, waits] = [await enter(), await enter(), await arrive()];
  await leaves.home.api.auth.logout.mutate();
  await waits.exam.fetchCode(waits.home);
  portero.clock.advance(MINUTE_MS);
  expect((await runCleanup(portero.core)).appPasses).toBe(2);
  expect(await portero.core.db.$count(appPasses)).toBe(1);
  expect(await stays.exam.status()).toBe(200);
});

test("signing in leads outside Portero only to a registered origin", async () => {
  await addGuardedApp(portero);
  const lead = async (next) => (await portero.browser().api.auth.returnAddress.query({ next })).url;
  expect(await lead(`${EXAM_ORIGIN}/q?n=1#top`)).toBe(`${EXAM_ORIGIN}/q?n=1#top`);
  expect(await lead("/account?tab=1")).toBe("/account?tab=1");
  for (const next of [
    `${EXAM_ORIGIN}:8443/`,
    `${EXAM_ORIGIN}.other.example/`,
    `blob:${EXAM_ORIGIN}/1`,
    "http://exam.example.org/",
    "//other.example",
    "/\\other.example",
    "/.//other.example",
  ]) {
    expect(await lead(next), next).toBe("/");
  }
});

test("an unknown path under /_portero/ is not found, and forces no https on the app's host", async () => {
  const answer = await portero.browser().fetch("/_portero/nothing");
  expect([answer.status, answer.headers.has("strict-transport-security")]).toEqual([404, false]);
});
