import { EventEmitter, on, once } from "node:events";
import { tracked } from "@trpc/server";
import { observable } from "@trpc/server/observable";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { MAX_STREAMS_PER_USER } from "@/contract/limits";
import { countWatchers, pollWatchedBrowserSessions } from "@/core/browser-sessions/watch";
import { pollWatchedTokens } from "@/core/device-tokens/watch";
import { revokeUsersAccess, setUsersActive } from "@/core/users/access";
import { deleteUser, updateUser } from "@/core/users/edit";
import { HOUR_MS } from "@/platform/clock";
import { createStockClients } from "@/testing/stock-client";
import { startTestApp, useTestApp } from "@/testing/test-app";
import { reasonOf } from "@/testing/test-browser";
import {
  adminProcedure,
  browserProcedure,
  protectedProcedure,
  publicProcedure,
  router,
} from "./procedures";
import { appRouter } from "./router";

const bus = new EventEmitter().setMaxListeners(0);

async function* news({ signal }) {
  const events = on(bus, "news", { signal });
  yield "hello";
  for await (const [text] of events) yield text;
}

/** Ignores its signal, so only the server can end it. */
async function* stubborn() {
  yield "hello";
  await new Promise(() => {});
}

const testRouter = router({
  ...appRouter._def.record,
  news: protectedProcedure.subscription(news),
  adminNews: adminProcedure.subscription(news),
  stubborn: protectedProcedure.subscription(stubborn),
  browserOnly: browserProcedure.subscription(stubborn),
  observed: protectedProcedure.subscription(() => observable((emit) => emit.next("hello"))),
  nested: protectedProcedure.query(() => ({ later: Promise.resolve({ feed: stubborn() }) })),
  slow: publicProcedure.query(async ({ signal }) => {
    bus.emit("began", signal);
    await once(bus, "never", { signal });
  }),
  broken: publicProcedure.subscription(async function* () {
    yield "hello";
    throw new Error("the vault is behind the painting");
  }),
  numbers: publicProcedure
    .input(z.object({ lastEventId: z.coerce.number().default(0) }).prefault({}))
    .subscription(async function* ({ input }) {
      for (let id = input.lastEventId + 1; id <= 3; id++) yield tracked(String(id), id * 10);
    }),
});

const app = useTestApp({ router: testRouter });
const clientsOf = (browser, node = app) => createStockClients<typeof testRouter>(node, browser);
const eventually = (check: () => void) => vi.waitFor(check, { timeout: 20_000, interval: 10 });

/** Subscribes with tRPC's client. `failure` is the first error, also one that it would retry. */
function subscribe(procedure, input?: unknown) {
  const items: unknown[] = [];
  let fail: (data: unknown) => void;
  const failure = new Promise((resolve) => {
    fail = resolve;
  });
  const { unsubscribe } = procedure.subscribe(input, {
    onData: (item) => items.push(item),
    onError: (error) => fail(error.data),
    onConnectionStateChange: ({ error }) => error && fail(error.data),
  });
  onTestFinished(unsubscribe);
  return { items, failure, unsubscribe };
}

async function open(procedure) {
  const stream = subscribe(procedure);
  await eventually(() => expect(stream.items).toEqual(["hello"]));
  return stream;
}

describe("a refused subscription", () => {
  test.each([
    ["auth.watch", {}, "not_signed_in", 401],
    ["auth.watch", { token: "portero_x" }, "token_unknown", 401],
    ["news", {}, "not_signed_in", 401],
    ["news", { token: "portero_x" }, "token_unknown", 401],
  ])("%s with %o tells its reason", async (path, options, reason, httpStatus) => {
    const browser = app.browser(options);
    const { events } = clientsOf(browser);
    const { failure } = subscribe(path === "news" ? events.news : events.auth.watch);
    expect(await failure).toMatchObject({ reason, httpStatus });
    // What is not an EventSource can read any answer, and gets the status too.
    const answer = await browser.fetch(`/api/trpc/${path}`);
    expect([answer.status, await answer.text()]).toEqual([401, expect.stringContaining(reason)]);
  });
});

test("tracked events keep their ids, and a client resumes after its last one", async () => {
  const browser = app.browser();
  const { items } = subscribe(clientsOf(browser).events.numbers);
  const expected = [1, 2, 3].map((id) => ({ id: String(id), data: id * 10 }));
  await eventually(() => expect(items).toEqual(expected));
  const resumed = await browser.fetch("/api/trpc/numbers", { headers: { "last-event-id": "2" } });
  expect((await resumed.text()).match(/^id: .*/gm)).toEqual(["id: 3"]);
});

test("an error inside a subscription is logged, and is only internal_error", async () => {
  const data = await subscribe(clientsOf(app.browser()).events.broken).failure;
  expect(data).toMatchObject({ reason: "internal_error", details: {} });
  expect(app.logLines.filter((line) => line.includes(data.requestId))).toEqual([
    expect.stringContaining("vault"),
  ]);
});

describe("when the client leaves", () => {
  test("the signal ends a subscription, and nothing stays behind", async () => {
    const logged = app.logLines.length;
    const stream = await open(clientsOf(await app.signedIn()).events.news);
    bus.emit("news", "rain");
    await eventually(() => expect(stream.items).toEqual(["hello", "rain"]));
    stream.unsubscribe();
    await eventually(() => expect(bus.listenerCount("news") + countWatchers(app.core)).toBe(0));
    expect(app.logLines.slice(logged)).toEqual([]);
  });

  test.each(["single", "streamed"])("the signal ends a query of the %s link", async (link) => {
    const logged = app.logLines.length;
    const leave = new AbortController();
    const began = once(bus, "began");
    const call = clientsOf(app.browser())[link].slow.query(undefined, { signal: leave.signal });
    const [signal] = await began;
    leave.abort();
    await expect(call).rejects.toThrow();
    await eventually(() => expect(signal.aborted).toBe(true));
    await app.browser().api.auth.me.query();
    expect(app.logLines.slice(logged)).toEqual([]);
  });
});

describe("a protected stream", () => {
  test.each(["news", "stubborn", "browserOnly", "observed"])(
    "ends with its session: %s",
    async (name) => {
      const browser = await app.signedIn();
      const { failure } = await open(clientsOf(browser).events[name]);
      await browser.api.auth.logout.mutate();
      await pollWatchedBrowserSessions(app.core);
      expect(await failure).toMatchObject({
        reason: "not_signed_in",
        details: { ended: "logout" },
      });
      await eventually(() => expect(bus.listenerCount("news")).toBe(0));
    },
  );

  test("ends with its session also deep inside a query's result", async () => {
    const browser = await app.signedIn();
    const { later } = await clientsOf(browser).streamed.nested.query();
    const feed = (await later).feed[Symbol.asyncIterator]();
    expect((await feed.next()).value).toBe("hello");
    await browser.api.auth.logout.mutate();
    await pollWatchedBrowserSessions(app.core);
    expect(await reasonOf(feed.next())).toBe("not_signed_in");
  });

  test.each([
    [
      "token_revoked",
      ({ id }) => revokeUsersAccess(app.core, {}, { userIds: [id] }, { tokensToo: true }),
    ],
    ["token_revoked", ({ id }) => deleteUser(app.core, {}, id)],
    ["account_disabled", ({ id }) => setUsersActive(app.core, {}, [id], false)],
    ["token_expired", async () => app.clock.advance(400 * 24 * HOUR_MS)],
  ])("ends with its token: %s", async (reason, end) => {
    const user = await app.addUser();
    const stream = await open(
      clientsOf(app.browser({ token: await app.issueToken(user) })).events.news,
    );
    await pollWatchedTokens(app.core);
    bus.emit("news", "rain");
    await eventually(() => expect(stream.items).toEqual(["hello", "rain"]));
    await end(user);
    await pollWatchedTokens(app.core);
    expect(await stream.failure).toMatchObject({ reason });
  });

  test("for admins sends nothing more to one who has lost the role", async () => {
    await app.addUser({ role: "admin" });
    const browser = await app.signedIn({ role: "admin" });
    const stream = await open(clientsOf(browser).events.adminNews);
    await updateUser(app.core, {}, browser.user.id, { role: "user" });
    bus.emit("news", "for admins");
    expect(await stream.failure).toMatchObject({ reason: "admin_required" });
    expect(stream.items).toEqual(["hello"]);
  });

  test.each(["cookie", "token"])("counts against the user's streams, by %s", async (by) => {
    const user = await app.addUser();
    const browser =
      by === "cookie" ? await app.signIn(user) : app.browser({ token: await app.issueToken(user) });
    const { stubborn } = clientsOf(browser).events;
    await Promise.all(Array.from({ length: MAX_STREAMS_PER_USER }, () => open(stubborn)));
    expect(await subscribe(stubborn).failure).toMatchObject({ reason: "too_many_streams" });
  });

  test("ends when its node shuts down, with an error that the client retries", async () => {
    const other = await startTestApp({ beside: app, router: testRouter });
    const { cookies } = await app.signedIn();
    const { failure } = await open(clientsOf(other.browser({ cookies }), other).events.stubborn);
    await other.close();
    expect(await failure).toMatchObject({ reason: "server_busy", code: "SERVICE_UNAVAILABLE" });
  });
});
