import { once } from "node:events";
import { connect } from "node:net";
import { sql } from "drizzle-orm";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { MAX_BATCH_CALLS, MAX_BODY_BYTES } from "@/contract/limits";
import { shareRequestCounts } from "@/core/throttle/request-rate";
import { MINUTE_MS } from "@/platform/clock";
import { PASSWORD, startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf } from "@/testing/test-browser";

const app = useTestApp();

async function sendRaw(text: string) {
  const socket = connect(Number(new URL(app.url).port), "127.0.0.1");
  socket.write(text);
  const [answer] = await once(socket, "data");
  socket.destroy();
  return String(answer);
}

async function errorOf(response: Response) {
  const { error } = await response.json();
  return [response.status, (error.data ?? error).reason];
}

describe("cross-site requests", () => {
  test.each(["https://elsewhere.example", "null", "", "http://localhost:3000.elsewhere.example"])(
    "a mutation from the origin %j is refused, sign-in included",
    async (origin) => {
      const { user, copy, api } = await app.signedIn();
      const foreign = copy({ headers: { origin } });
      expect(await reasonOf(foreign.api.auth.logout.mutate())).toBe("wrong_origin");
      expect(await reasonOf(foreign.api.auth.login.mutate(user))).toBe("wrong_origin");
      expect(await api.auth.me.query()).not.toBeNull();
    },
  );

  test("a mismatch with APP_URL gets a message that names it", async () => {
    const answer = await app
      .browser({ headers: { origin: app.url } })
      .post("/api/trpc/auth.login", {});
    expect((await answer.json()).error.message).toContain("http://localhost:3000");
  });

  test.each(["text/plain", "application/x-www-form-urlencoded", "multipart/form-data; boundary=x"])(
    "a mutation sent as %s is refused",
    async (type) => {
      const answer = await app
        .browser()
        .post("/api/trpc/auth.logout", {}, { "content-type": type });
      expect(await errorOf(answer)).toEqual([415, "json_required"]);
    },
  );

  test("a mutation cannot be sent as GET", async () => {
    const browser = await app.signedIn();
    expect(await errorOf(await browser.fetch("/api/trpc/auth.logout"))).toEqual([
      405,
      "method_not_allowed",
    ]);
    expect(await browser.api.auth.me.query()).not.toBeNull();
  });

  test.each([
    ["/sessions?search=a#top", "/sessions?search=a#top"],
    ["http://localhost:3000/account", "/account"],
    ["https://elsewhere.example/", "/"],
    ["//elsewhere.example", "/"],
    ["/\\elsewhere.example", "/"],
    ["/\t/elsewhere.example", "/"],
    ["/.//elsewhere.example", "/"],
    ["http://localhost:3000@elsewhere.example", "/"],
    ["javascript:alert(1)", "/"],
    ["blob:http://localhost:3000/x", "/"],
  ])("the return address %j becomes %j", async (next, url) => {
    expect(await app.browser().api.auth.returnAddress.query({ next })).toMatchObject({ url });
  });
});

describe("limits", () => {
  test.each(["/", "/auth/verify", "/api/trpc/auth.me"])("TRACE %s gets 405", async (path) => {
    expect(await sendRaw(`TRACE ${path} HTTP/1.1\r\nHost: x\r\n\r\n`)).toMatch(/^HTTP\/1.1 405/);
  });

  test.each(["//", "/%", "/api/trpc/%zz", "/api/trpc/__proto__", "/api/trpc/", "*"])(
    "the odd path %s is a client error",
    async (path) => {
      expect(await sendRaw(`GET ${path} HTTP/1.1\r\nHost: [\r\n\r\n`)).toMatch(/^HTTP\/1.1 40[04]/);
    },
  );

  test.each(["/api/trpc/auth.login", "/token/create"])("%s refuses a large body", async (path) => {
    const answer = await app.browser().post(path, { email: "x".repeat(MAX_BODY_BYTES) });
    expect(await errorOf(answer)).toEqual([413, "body_too_large"]);
    const chunk = `${(MAX_BODY_BYTES + 1).toString(16)}\r\n${"x".repeat(MAX_BODY_BYTES + 1)}\r\n`;
    const head = `POST ${path} HTTP/1.1\r\nHost: x\r\nOrigin: http://localhost:3000\r\nContent-Type: application/json`;
    expect(await sendRaw(`${head}\r\nTransfer-Encoding: chunked\r\n\r\n${chunk}`)).toMatch(
      /^HTTP\/1.1 413/,
    );
  });

  test("a body that never ends gets 408", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    const hurry = setInterval(() => vi.advanceTimersByTime(15_000), 20);
    onTestFinished(() => {
      clearInterval(hurry);
      vi.useRealTimers();
    });
    const head = "POST /token/create HTTP/1.1\r\nHost: x\r\nContent-Type: application/json";
    expect(await sendRaw(`${head}\r\nContent-Length: 9\r\n\r\n{`)).toMatch(/^HTTP\/1.1 408/);
  });

  test("a batch has a bounded length", async () => {
    const batch = (calls: number) =>
      app.browser().fetch(`/api/trpc/${Array(calls).fill("auth.me")}?batch=1`);
    expect((await batch(MAX_BATCH_CALLS)).status).toBe(200);
    expect(await errorOf(await batch(MAX_BATCH_CALLS + 1))).toEqual([400, "batch_too_long"]);
  });

  test("a field that is too long is named", async () => {
    const { api } = await app.signedIn();
    const refusal = await refusalOf(api.account.update.mutate({ name: "n".repeat(201) }));
    expect(refusal).toMatchObject({ reason: "invalid_input", details: { field: "name" } });
    expect(refusal.problems).toEqual([{ path: "name", code: "too_long", values: { max: 200 } }]);
  });

  test("a REST route lists the problems of its input too", async () => {
    const answer = await app.browser().fetch("/token/create", {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: JSON.stringify({ email: "ana@example.org", password: "secret" }),
    });
    const { error } = await answer.json();
    expect(error.problems).toEqual([{ path: "device_id", code: "required", values: {} }]);
  });

  test("a user over the request limit gets 429 with Retry-After, and can still log out", async () => {
    await app.setPolicy({ userRequestsPerMinute: 5 });
    const browser = await app.signedIn();
    expect((await browser.fetch(`/api/trpc/${Array(5).fill("account.get")}?batch=1`)).status).toBe(
      200,
    );
    app.clock.advance(20_000);
    const refused = await browser.fetch("/api/trpc/account.get");
    expect(refused.headers.get("retry-after")).toBe("40");
    expect(await errorOf(refused)).toEqual([429, "rate_limited"]);
    expect((await browser.fetch("/auth/verify")).status).toBe(200);
    expect(await (await app.signedIn()).api.auth.me.query()).not.toBeNull();
    expect((await browser.post("/api/trpc/auth.logout")).status).toBe(200);
  });

  test("nodes add up their request counts", async () => {
    const other = await startTestApp({ beside: app });
    onTestFinished(other.close);
    await app.setPolicy({ userRequestsPerMinute: 4 });
    const here = await app.signedIn();
    const there = other.browser({ cookies: here.cookies });
    for (const { api } of [here, here, here, there]) await api.auth.me.query();
    await shareRequestCounts(app.core);
    await shareRequestCounts(other.core);
    expect(await reasonOf(there.api.auth.me.query())).toBe("rate_limited");

    app.clock.advance(MINUTE_MS);
    await there.api.auth.me.query();
    await shareRequestCounts(other.core);
    expect(await there.api.auth.me.query()).not.toBeNull();
  });
});

describe("errors", () => {
  test("every answer carries the security headers and a request id", async () => {
    const { headers } = await app.browser().fetch("/auth/verify");
    expect(Object.fromEntries(headers)).toMatchObject({
      "cache-control": "no-store",
      "x-content-type-options": "nosniff",
      "referrer-policy": "same-origin",
      "content-security-policy": expect.stringContaining("frame-ancestors 'none'"),
      "x-request-id": expect.stringMatching(/^[\da-f-]{36}$/),
    });
  });

  test.each(["/api/trpc/auth.login", "/token/create"])(
    "%s does not quote malformed JSON",
    async (path) => {
      const headers = { "content-type": "application/json" };
      const answer = await app
        .browser()
        .fetch(path, { method: "POST", headers, body: '{"password": hunter2}' });
      expect(await answer.clone().text()).not.toContain("hunter2");
      expect(await errorOf(answer)).toEqual([400, "invalid_input"]);
    },
  );

  test("/readyz answers 503 for a database that is not migrated", async () => {
    await app.core.db.execute(sql`rename table portero_migrations to moved`);
    const answer = await app.browser().fetch("/readyz");
    await app.core.db.execute(sql`rename table moved to portero_migrations`);
    expect([answer.status, (await app.browser().fetch("/readyz")).status]).toEqual([503, 200]);
  });

  test("a failed query shows no SQL, stack or parameter, to the client or in the log", async () => {
    const user = await app.addUser();
    await app.core.db.execute(sql`rename table browser_sessions to moved`);
    const answer = await app.browser().post("/api/trpc/auth.login", user);
    await app.core.db.execute(sql`rename table moved to browser_sessions`);

    const text = await answer.text();
    const { reason, requestId } = JSON.parse(text).error.data;
    expect([answer.status, reason]).toEqual([500, "internal_error"]);
    expect(text).not.toMatch(/select|browser_sessions|stack|\.ts/i);
    const logged = app.logLines.filter((line) => line.includes(requestId)).join();
    expect(logged).toContain("ER_NO_SUCH_TABLE");
    for (const secret of [PASSWORD, user.id, "params"]) expect(logged).not.toContain(secret);
  });
});
