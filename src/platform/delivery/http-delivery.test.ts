import { randomUUID } from "node:crypto";
import type { ServerResponse } from "node:http";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { DAY_MS, HOUR_MS, SECOND_MS } from "@/platform/clock";
import { httpDeliveries } from "@/platform/db/schema/delivery";
import { transaction } from "@/platform/db/transaction";
import { runCleanup } from "@/server/cleanup";
import { openReceiver } from "@/testing/receiver";
import { startTestApp, type TestApp, useTestApp } from "@/testing/test-app";
import { deliverOverHttp, type HttpChannel } from "./http-delivery";
import {
  listHttpDeliveries,
  queueHttpDeliveries,
  retryHttpDeliveriesNow,
  trimBacklogs,
} from "./http-queue";

const env = { LOG_LEVEL: "error" };
const PATIENCE = { timeout: 20_000 };
const app = useTestApp({ env });
let other: TestApp;
beforeAll(async () => {
  other = await startTestApp({ beside: app, env });
});
afterAll(() => other.close());

const urls = new Map<string, string>();
const channel: HttpChannel = {
  kind: "test",
  async toRequest(_core, id, { payload }) {
    const url = urls.get(id);
    return url ? { url, headers: {}, body: payload } : undefined;
  },
};

async function addReceiver() {
  const server = await openReceiver();
  const receiver = { kind: "test", id: randomUUID() };
  urls.set(receiver.id, server.url);
  onTestFinished(async () => {
    await server.stop();
    await app.core.db.delete(httpDeliveries);
  });
  return Object.assign(server, {
    receiver,
    queue: (...payloads: number[]) =>
      transaction(app.core, (tx) => queueHttpDeliveries(tx, receiver, payloads)),
    received: () => server.calls.map(({ body }) => Number(body)).sort((a, b) => a - b),
    rows: async () =>
      (await listHttpDeliveries(app.core, receiver, { limit: 200 })).items.toReversed(),
  });
}

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index);

function deliverAfter(ms: number, { core } = app) {
  app.clock.advance(ms);
  return deliverOverHttp(core, channel);
}

test("two nodes make each call once", async () => {
  const [first, second] = [await addReceiver(), await addReceiver()];
  await Promise.all([first.queue(...upTo(100)), second.queue(...upTo(3))]);
  await Promise.all([deliverAfter(0), deliverAfter(0, other)]);
  expect([first.received(), second.received()]).toEqual([upTo(100), upTo(3)]);
  const sent = { status: "sent", attempts: 1, finishedAt: app.clock.now() };
  expect(await second.rows()).toMatchObject([sent, sent, sent]);
});

test("a silent receiver gets 16 calls at once from all nodes, and delays no other", async () => {
  const [silent, healthy] = [await addReceiver(), await addReceiver()];
  const held: ServerResponse[] = [];
  silent.answer = (response) => held.push(response);
  await silent.queue(...upTo(40));
  const delivery = deliverAfter(0);
  await expect.poll(() => held.length, PATIENCE).toBe(16);
  await deliverAfter(0, other);
  await healthy.queue(7);
  await expect.poll(healthy.received, PATIENCE).toEqual([7]);
  expect(held).toHaveLength(16);

  silent.answerWith(204);
  for (const response of held) response.end();
  await delivery;
  expect(silent.received()).toEqual(upTo(40));
});

test("a receiver that is down is tried with one call at a time, and gets all once it is back", async () => {
  const down = await addReceiver();
  down.answerWith(503);
  await down.queue(0);
  await deliverAfter(0);
  await down.queue(...upTo(30).slice(1));
  const tries = [];
  for (const ms of [999, 1, 1999, 1, 4000, 4999, 1]) {
    await deliverAfter(ms, other);
    tries.push(down.calls.length);
  }
  expect(tries).toEqual([1, 2, 2, 3, 4, 4, 5]);

  down.calls.length = 0;
  down.answerWith(200);
  await deliverAfter(5 * SECOND_MS);
  expect(down.received()).toEqual(upTo(30));
});

test("a refused call holds up no other, and is given up after an hour", async () => {
  const picky = await addReceiver();
  const refusal = JSON.stringify({ error: "invalid_request", error_description: "no\nsuch sid" });
  picky.answer = (response, { body }) => response.writeHead(body === "0" ? 400 : 200).end(refusal);
  await picky.queue(0);
  await deliverAfter(0);
  await picky.queue(1);
  await deliverAfter(0);
  expect(await picky.rows()).toMatchObject([
    { status: "queued", attempts: 1, lastError: "HTTP 400: no such sid" },
    { status: "sent" },
  ]);
  await retryHttpDeliveriesNow(app.core, picky.receiver);
  await deliverAfter(0);
  await deliverAfter(HOUR_MS);
  expect((await picky.rows())[0]).toMatchObject({ status: "failed", attempts: 3 });
});

test("a server error is retried for a week, and its page is never shown", async () => {
  const broken = await addReceiver();
  broken.answerWith(500, "<h1>internal details</h1>");
  await broken.queue(0);
  await deliverAfter(7 * DAY_MS);
  await runCleanup(app.core);
  expect(await broken.rows()).toMatchObject([{ status: "queued", lastError: "HTTP 500" }]);
  app.clock.advance(1);
  await runCleanup(app.core);
  expect(await broken.rows()).toMatchObject([{ status: "failed" }]);
  app.clock.advance(31 * DAY_MS);
  expect(await runCleanup(app.core)).toMatchObject({ deliveries: 1 });
});

test("a call is given up when its receiver has no URL any more", async () => {
  const gone = await addReceiver();
  await gone.queue(0);
  urls.delete(gone.receiver.id);
  await deliverAfter(0);
  expect(await gone.rows()).toMatchObject([
    { status: "failed", lastError: "No URL is registered" },
  ]);
  expect(gone.calls).toEqual([]);
});

test("a backlog loses its oldest calls, and only its own", async () => {
  const [full, short] = [await addReceiver(), await addReceiver()];
  await short.queue(0, 1, 2);
  await full.queue(...upTo(5));
  await trimBacklogs(app.core, 3);
  await deliverAfter(0);
  expect([full.received(), short.received()]).toEqual([[2, 3, 4], upTo(3)]);
  expect((await full.rows())[0].lastError).toContain("more than 3 were waiting");
});

test("another node takes over 10 seconds after the sender last renewed its claims", async () => {
  const receiver = await addReceiver();
  await receiver.queue(0);
  // A node that dies in mid-call: its clock stands still, so it renews nothing.
  const diedAt = app.clock.now();
  let held: ServerResponse | undefined;
  receiver.answer = (response) => {
    held = response;
  };
  const dead = deliverOverHttp({ ...app.core, clock: { now: () => diedAt } }, channel);
  await expect.poll(() => receiver.calls.length, PATIENCE).toBe(1);
  receiver.answerWith(200);
  await deliverAfter(10 * SECOND_MS - 1, other);
  expect(receiver.calls).toHaveLength(1);
  await deliverAfter(1, other);
  expect(receiver.calls).toHaveLength(2);

  held?.writeHead(500).end();
  await dead;
  expect(await receiver.rows()).toMatchObject([{ status: "sent", attempts: 2, lastError: null }]);
});
