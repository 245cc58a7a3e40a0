import { TRPCError } from "@trpc/server";
import { describe, expect, test } from "vitest";
import { z } from "zod";
import { MAX_BATCH_CALLS, MAX_BODY_BYTES } from "@/contract/limits";
import { createStockClients } from "@/testing/stock-client";
import { useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf } from "@/testing/test-browser";
import { publicProcedure, router } from "./procedures";
import { appRouter } from "./router";

const PRIVATE = "the vault is behind the painting";

function fail({ input }): never {
  const cause = new Error(PRIVATE);
  if (input === "plain") throw cause;
  if (input === "wrapped") throw new TRPCError({ code: "BAD_GATEWAY", cause });
  const message = input === "INTERNAL_SERVER_ERROR" ? PRIVATE : "Not today.";
  throw new TRPCError({ code: input, message });
}

const testRouter = router({
  ...appRouter._def.record,
  path: publicProcedure.query(({ ctx }) => (ctx.canStream ? "adapter" : "fast")),
  nothing: publicProcedure.query(() => undefined),
  fail: publicProcedure.input(z.string()).query(fail),
  failToChange: publicProcedure.input(z.string()).mutation(fail),
  misfit: publicProcedure.output(z.object({ pin: z.number() })).query(() => ({ pin: PRIVATE })),
  count: publicProcedure.query(async function* () {
    yield* [1, 2];
  }),
});

const app = useTestApp({ router: testRouter });
const clientsOf = (browser) => createStockClients<typeof testRouter>(app, browser);
const LINKS = ["single", "batch", "singleByPost", "batchByPost", "streamed"] as const;
const JSON_LINES = { "trpc-accept": "application/jsonl" };

async function outcomeOf(call: Promise<unknown>) {
  return call.then(
    (data) => ({ data }),
    ({ shape }) => ({ ...shape, data: { ...shape.data, requestId: typeof shape.data.requestId } }),
  );
}

describe("the fast path and tRPC's adapter", () => {
  test("each take their own links", async () => {
    const clients = clientsOf(app.browser());
    const paths = await Promise.all(LINKS.map((link) => clients[link].path.query()));
    expect(paths).toEqual(["fast", "fast", "adapter", "adapter", "adapter"]);
  });

  test.each([
    ["a visitor", async () => app.browser(), "not_signed_in"],
    ["a user", () => app.signedIn(), "admin_required"],
    ["an admin", () => app.signedIn({ role: "admin" }), undefined],
    [
      "a device",
      async () => app.browser({ token: await app.issueToken(await app.addUser()) }),
      "token_not_allowed",
    ],
    ["an unknown token", async () => app.browser({ token: "portero_x" }), "token_unknown"],
  ])("give %s the same answers to the same calls", async (_who, open, policyReason) => {
    await app.setPolicy({ tokenRequestsPerMinute: 1000 });
    const clients = clientsOf(await open());
    async function answersBy(link: (typeof LINKS)[number]) {
      const api = clients[link];
      const calls = [
        api.admin.policy.get.query(),
        api.auth.me.query(),
        api.auth.config.query(),
        api.auth.returnAddress.query({ next: "/señal?a=1,2&b=%2C" }),
        api.session.list.query({ limit: 5 }),
        api.session.list.query({ limit: -1 }),
        api.session.get.query({ id: crypto.randomUUID() }),
        api.nothing.query(),
        api.fail.query("CONFLICT"),
        api.auth.keepAlive.mutate(),
        api.account.update.mutate({ name: "" }),
        api.failToChange.mutate("FORBIDDEN"),
      ];
      return Promise.all(calls.map(outcomeOf));
    }
    const fast = await answersBy("single");
    expect(fast[0].data.reason).toBe(policyReason);
    for (const link of LINKS.slice(1)) expect(await answersBy(link), link).toEqual(fast);
  });

  test.each([
    ["auth.me", undefined, 200],
    ["fail", "FORBIDDEN", 403],
    ["auth.me,fail?batch=1", { 1: "CONFLICT" }, 207],
    ["admin.policy.get,admin.policy.get?batch=1", {}, 403],
  ])("send the same status, headers and body for %s", async (path, input, status) => {
    const browser = await app.signedIn();
    const url = new URL(`/api/trpc/${path}`, app.url);
    const byPost = await browser.post(url.href, input);
    if (input) url.searchParams.set("input", JSON.stringify(input));
    const byGet = await browser.fetch(url.href);
    const read = async (answer: Response) => ({
      status: answer.status,
      headers: { ...Object.fromEntries(answer.headers), date: "", "x-request-id": "" },
      body: (await answer.text()).replaceAll(/"requestId":"[^"]+"/g, ""),
    });
    expect(byGet.status).toBe(status);
    expect(await read(byPost)).toEqual(await read(byGet));
  });
});

describe.each(["single", "streamed"] as const)("with the %s link", (link) => {
  test.each([
    ["BAD_REQUEST", 400, "invalid_input"],
    ["UNAUTHORIZED", 401, "not_signed_in"],
    ["FORBIDDEN", 403, "forbidden"],
    ["NOT_FOUND", 404, "not_found"],
    ["CONFLICT", 409, "request_refused"],
    ["PRECONDITION_FAILED", 412, "request_refused"],
    ["TOO_MANY_REQUESTS", 429, "request_refused"],
    ["NOT_IMPLEMENTED", 501, "request_refused"],
  ])("a TRPCError %s keeps its code, message and status %i", async (code, httpStatus, reason) => {
    await expect(clientsOf(app.browser())[link].fail.query(code)).rejects.toMatchObject({
      message: "Not today.",
      data: { code, httpStatus, reason },
    });
  });

  test.each([
    ["an Error", (api) => api.fail.query("plain"), PRIVATE],
    ["INTERNAL_SERVER_ERROR", (api) => api.fail.query("INTERNAL_SERVER_ERROR"), PRIVATE],
    ["a result that its schema refuses", (api) => api.misfit.query(), "at pin"],
  ])("%s is logged once, and is only internal_error", async (_name, call, logged) => {
    const { shape } = await call(clientsOf(app.browser())[link]).catch((error) => error);
    expect(shape.data).toMatchObject({ httpStatus: 500, reason: "internal_error", details: {} });
    expect(JSON.stringify(shape)).not.toMatch(/vault|pin|stack/);
    const lines = app.logLines.filter((line) => line.includes(shape.data.requestId));
    expect(lines).toEqual([expect.stringContaining(logged)]);
  });

  test("a 5xx TRPCError does not show its cause's message", async () => {
    const { shape } = await clientsOf(app.browser())
      [link].fail.query("wrapped")
      .catch((error) => error);
    expect(shape.data.httpStatus).toBe(502);
    expect(JSON.stringify(shape)).not.toContain(PRIVATE);
  });

  test("a mutation sets its cookie", async () => {
    const user = await app.addUser();
    const api = clientsOf(app.browser())[link];
    expect(await api.auth.login.mutate(user)).toEqual({ status: "signed_in" });
    await api.auth.reauthenticate.mutate(user);
    expect(await api.auth.me.query()).toMatchObject({ id: user.id });
  });

  test("a mutation from another origin is refused, and not applied", async () => {
    const browser = await app.signedIn();
    const foreign = browser.copy({ headers: { origin: "http://other.example" } });
    expect(await reasonOf(clientsOf(foreign)[link].auth.logout.mutate())).toBe("wrong_origin");
    expect(await browser.api.auth.me.query()).not.toBeNull();
  });
});

describe("tRPC's adapter", () => {
  test("streams a query's items, which the fast path refuses to flatten", async () => {
    const { streamed, single } = clientsOf(app.browser());
    const items: number[] = [];
    for await (const item of await streamed.count.query()) items.push(item);
    expect(items).toEqual([1, 2]);
    expect((await refusalOf(single.count.query())).httpStatus).toBe(415);
  });

  test("is behind the limits on batches, bodies and content types", async () => {
    const browser = app.browser();
    const tooMany = Array(MAX_BATCH_CALLS + 1).fill("auth.me");
    const path = "/api/trpc/auth.me?batch=1";
    const answers = await Promise.all([
      browser.post(`/api/trpc/${tooMany}?batch=1`, {}, JSON_LINES),
      browser.post(path, { 0: "x".repeat(MAX_BODY_BYTES) }, JSON_LINES),
      browser.post(path, {}, { ...JSON_LINES, "content-type": "multipart/form-data" }),
      browser.post(path, {}, { origin: "http://other.example" }),
    ]);
    const reasons = answers.map(async (answer) => (await answer.json()).error.data.reason);
    expect(await Promise.all(reasons)).toEqual([
      "batch_too_long",
      "body_too_large",
      "json_required",
      "wrong_origin",
    ]);
  });

  test("counts each call against the rate limit, and sends Retry-After", async () => {
    await app.setPolicy({ userRequestsPerMinute: 10 });
    const browser = await app.signedIn();
    const path = `/api/trpc/${Array(12).fill("account.get")}?batch=1`;
    const answer = await browser.fetch(path, { headers: JSON_LINES });
    expect((await answer.text()).match(/"rate_limited"/g)).toHaveLength(2);
    expect(Number(answer.headers.get("retry-after"))).toBeGreaterThan(0);
  });

  test("never runs a mutation for a GET", async () => {
    const browser = await app.signedIn();
    const answer = await browser.fetch("/api/trpc/auth.logout?batch=1", { headers: JSON_LINES });
    expect(await answer.text()).toContain("method_not_allowed");
    expect(await browser.api.auth.me.query()).not.toBeNull();
  });

  test("answers for an unknown procedure beside a known one", async () => {
    const answer = await app.browser().fetch("/api/trpc/auth.me,no.such?batch=1");
    expect([answer.status, await answer.json()]).toMatchObject([
      207,
      [{ result: { data: null } }, { error: { data: { httpStatus: 404, reason: "not_found" } } }],
    ]);
  });
});
