import { expect, test } from "vitest";
import { addGuardedApp, createAppBrowser, EXAM_ORIGIN, targetOf } from "@/testing/guarded-app";
import { useTestApp } from "@/testing/test-app";

// What Portero answers on a guarded app's host. faults/guarded-pages.test.ts has a real browser.

const portero = useTestApp();
const ON_HOST = { "x-forwarded-proto": "https", "x-forwarded-host": "exam.example.org" };
const OTHER_ORIGIN = "https://other.example";

async function arrive(details = {}) {
  const app = await addGuardedApp(portero, details);
  const exam = createAppBrowser(portero, app, { headers: { ...ON_HOST, origin: EXAM_ORIGIN } });
  return { app, exam, home: await portero.signedIn({ name: "Ann <b>" }) };
}

test("only the app's own page can sign someone out", async () => {
  const { exam, home } = await arrive();
  await exam.enter(home);
  expect(await (await exam.fetch("/_portero/sign-out")).text()).toContain("Ann &#60;b&#62;");
  const post = (origin) =>
    exam.fetch("/_portero/sign-out", { method: "POST", headers: { origin } });
  for (const origin of [OTHER_ORIGIN, "null"]) {
    expect(targetOf(await post(origin))).toBe("/_portero/sign-out");
  }
  expect(await exam.status()).toBe(200);

  expect((await post(EXAM_ORIGIN)).headers.get("location")).toBe(`${EXAM_ORIGIN}/`);
  expect((await home.api.auth.status.query()).ended.reason).toBe("logout");
  const again = await exam.fetch("/_portero/sign-out");
  expect(again.headers.get("location")).toBe(`${portero.core.config.appUrl}/`);
});

test.each([
  ["/quiz?n=1", "/quiz?n=1"],
  ["//other.example/", "/"],
  [`${OTHER_ORIGIN}/`, "/"],
  ["javascript:alert(1)", "/"],
  ["https://wiki.example.org/a", "https://wiki.example.org/a"],
])("the sign-in URL with next=%s leads to %s", async (next, expected) => {
  const { app, exam, home } = await arrive({ origins: [EXAM_ORIGIN, "https://wiki.example.org"] });
  const start = await exam.fetch(`/_portero/sign-in?${new URLSearchParams({ app: app.id, next })}`);
  const back = await exam.fetch(targetOf(await home.fetch(targetOf(start))));
  const { headers } = await exam.fetch(targetOf(back));
  expect(headers.get("location")).toBe(new URL(expected, EXAM_ORIGIN).href);
});

test("a host that is not registered gets neither URL", async () => {
  const headers = { ...ON_HOST, "x-forwarded-host": "other.example" };
  for (const path of ["/_portero/sign-in", "/_portero/sign-out"]) {
    expect((await portero.browser({ headers }).fetch(path)).status).toBe(403);
  }
});

test.each([
  [{ origin: EXAM_ORIGIN }, "form_not_sent"],
  [{ origin: "null", "sec-fetch-site": "same-origin" }, "form_not_sent"],
  [{ origin: "null" }, "form_from_other_site"],
  [{ origin: OTHER_ORIGIN, referer: `${EXAM_ORIGIN}/` }, "form_from_other_site"],
])("a form with %j and no session gets %s", async (sender, reason) => {
  const { exam } = await arrive();
  const form = { "x-forwarded-method": "POST", accept: "text/html", ...sender };
  const answer = await exam.open("/save", form);
  expect([answer.status, answer.headers.get("portero-reason")]).toEqual([401, reason]);
  expect((await answer.text()).includes("<button")).toBe(reason === "form_not_sent");
});

test("a preflight is never passed on, and is allowed only from the app's origins", async () => {
  const { exam } = await arrive();
  async function ask(origin) {
    const preflight = { "x-forwarded-method": "OPTIONS", "access-control-request-method": "PUT" };
    const { status, headers } = await exam.open("/api", { ...preflight, origin });
    return [status, ...["origin", "methods"].map((n) => headers.get(`access-control-allow-${n}`))];
  }
  expect(await ask(EXAM_ORIGIN)).toEqual([401, EXAM_ORIGIN, "PUT"]);
  expect(await ask(OTHER_ORIGIN)).toEqual([401, null, null]);
});

test("the refusal page takes its text from no URL, and shows details as text", async () => {
  const { fetch } = portero.browser();
  expect((await fetch("/auth/refusal?reason=admin_required")).status).toBe(404);
  const headers = { "portero-reason": "origin_not_registered", "portero-details": "origin=<i>" };
  expect(await (await fetch("/auth/refusal", { headers })).text()).toContain("&#60;i&#62; is not");
});
