import { expect, onTestFinished, test, vi } from "vitest";
import { z } from "zod";
import { revokeUsersAccess } from "@/core/users/access";
import { updateUser } from "@/core/users/edit";
import { networkOf } from "@/platform/client";
import { countHeavyCalls, HEAVY_QUEUE_PLACES, queueHeavyWork } from "@/platform/heavy-queue";
import { createSignal } from "@/testing/signal";
import { useTestApp } from "@/testing/test-app";
import type { TestBrowser } from "@/testing/test-browser";
import { PROCEDURES } from "./handler";
import {
  adminProcedure,
  type Meta,
  protectedProcedure,
  publicProcedure,
  router,
} from "./procedures";
import { appRouter } from "./router";

/** The inputs that have been validated, which is the first thing that a heavy call does. */
const validated: string[] = [];
const input = z.string().refine((text) => validated.push(text.trim()));
const heavy = { heavy: true } as const;

const app = useTestApp({
  router: router({
    auth: appRouter.auth,
    own: protectedProcedure
      .input(input)
      .meta(heavy)
      .mutation(() => "done"),
    admin: adminProcedure
      .meta(heavy)
      .input(input)
      .mutation(() => "done"),
    open: publicProcedure
      .meta({ ...heavy, tokens: true })
      .input(input)
      .mutation(() => "done"),
    light: protectedProcedure.mutation(() => "done"),
  }),
});

async function call(browser: Pick<TestBrowser, "post">, path: string, text = "") {
  const { result, error } = await (await browser.post(`/api/trpc/${path}`, text)).json();
  return result?.data ?? error.data.reason;
}

/** Puts calls in the user's queue that last until the returned function is called. */
function occupy(userId: string, calls = 1) {
  const over = createSignal();
  const work = Array.from({ length: calls }, () =>
    queueHeavyWork(app.core, { userId }, () => over.received),
  );
  async function release() {
    over.send();
    await Promise.all(work);
  }
  onTestFinished(release);
  return release;
}

const untilQueued = (calls: number) =>
  vi.waitFor(() => expect(countHeavyCalls(app.core)).toBe(calls), { timeout: 20_000 });

test("a heavy call waits for its own user's alone, before its input is validated", async () => {
  const [busy, other] = [await app.signedIn(), await app.signedIn()];
  const device = app.browser({ token: await app.issueToken(busy.user) });
  const release = occupy(busy.user.id);
  const waiting = [call(busy, "own", "by cookie"), call(device, "own", "by token")];
  await untilQueued(3);

  expect([await call(other, "own", "other"), await call(busy, "light")]).toEqual(["done", "done"]);
  expect(validated).toEqual(["other"]);
  await release();
  expect(await Promise.all(waiting)).toEqual(["done", "done"]);
  expect(countHeavyCalls(app.core)).toBe(0);
});

test("a full queue refuses clearly, and a large input takes several places", async () => {
  const busy = await app.signedIn();
  const release = occupy(busy.user.id, HEAVY_QUEUE_PLACES - 1);
  expect(await call(busy, "own", " ".repeat(200_000))).toBe("queue_full");
  const last = call(busy, "own");
  await untilQueued(HEAVY_QUEUE_PLACES);

  const refused = await busy.post("/api/trpc/own", "");
  expect([refused.status, refused.headers.get("retry-after")]).toEqual([429, "5"]);
  expect((await refused.json()).error.message).toContain("Too many of your requests are waiting");
  await release();
  expect([await last, await call(busy, "own")]).toEqual(["done", "done"]);
});

test("a call that waited does not run for someone whose access ended meanwhile", async () => {
  const [revoked, demoted] = [await app.signedIn(), await app.signedIn({ role: "admin" })];
  await app.addUser({ role: "admin" });
  const device = app.browser({ token: await app.issueToken(revoked.user) });
  const releases = [occupy(revoked.user.id), occupy(demoted.user.id)];
  const waiting = [
    call(revoked, "own"),
    call(device, "own"),
    call(device, "open"),
    call(demoted, "admin"),
  ];
  await untilQueued(6);

  await revokeUsersAccess(app.core, {}, { userIds: [revoked.user.id] }, { tokensToo: true });
  await updateUser(app.core, {}, demoted.user.id, { role: "user" });
  for (const release of releases) await release();
  expect(await Promise.all(waiting)).toEqual([
    "not_signed_in",
    "token_revoked",
    "token_revoked",
    "admin_required",
  ]);
});

test("anonymous callers queue by network", async () => {
  occupy(networkOf("203.0.113.7"), HEAVY_QUEUE_PLACES);
  expect(await call(app.browser({ ip: "203.0.113.7" }), "open")).toBe("queue_full");
  expect(await call(app.browser({ ip: "198.51.100.7" }), "open")).toBe("done");
});

test("few heavy calls run at once, and users take turns", async () => {
  const [release] = [..."abc"].map((userId) => occupy(userId));
  const first = createSignal();
  const order: string[] = [];
  const work = ["many", "many", "many", "one"].map((userId) =>
    queueHeavyWork(app.core, { userId }, async () => {
      order.push(userId);
      await first.received;
    }),
  );
  expect(order).toEqual(["many"]);
  first.send();
  await Promise.all([...work, release()]);
  expect(order).toEqual(["many", "one", "many", "many"]);
});

test("the charts and every change of a work session are heavy", () => {
  const light = [...PROCEDURES]
    .filter(
      ([path, { _def }]) =>
        /^session\./.test(path) && (_def.type === "mutation" || /chart$/.test(path)),
    )
    .filter(([, { _def }]) => !(_def.meta as Meta | undefined)?.heavy);
  expect(light.map(([path]) => path)).toEqual([]);
});

test("downloading one's data waits in the same queue", async () => {
  const busy = await app.signedIn();
  const release = occupy(busy.user.id);
  const download = busy.fetch("/api/account/export").then((response) => response.json());
  await untilQueued(2);
  await release();
  expect((await download).profile.email).toBe(busy.user.email);
});

test("a large input is parsed only when its turn has come, alone or as a batch of one", async () => {
  const busy = await app.signedIn();
  const padding = " ".repeat(100_000);
  const headers = { "content-type": "application/json" };
  const release = occupy(busy.user.id);
  const broken = busy.fetch("/api/trpc/own", { method: "POST", headers, body: `{${padding}` });
  const batch = busy.post("/api/trpc/own?batch=1", { 0: `batched${padding}` });
  await untilQueued(3);
  await release();
  expect((await (await broken).json()).error.data.reason).toBe("invalid_input");
  expect(await (await batch).json()).toEqual([{ result: { data: "done" } }]);
  expect(validated).toContain("batched");
});
