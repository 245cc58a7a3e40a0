import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { DAY_MS, HOUR_MS, MINUTE_MS } from "@/platform/clock";
import { deliveryDestinations } from "@/platform/db/schema/delivery";
import { mailOutbox } from "@/platform/db/schema/system";
import { claimDestination, claimMessages } from "@/platform/delivery/claims";
import { queueTestMail } from "@/testing/mail";
import { startTestApp, type TestApp, useTestApp } from "@/testing/test-app";
import { deliverQueuedMail, MAIL_SERVER } from "./delivery";
import { reportPause } from "./pause";

const QUOTA = "550 5.4.5 Daily user sending limit exceeded";
const GUESTS = Array.from({ length: 12 }, (_, index) => `guest${index}@example.org`);

const app = useTestApp({ mail: true, env: { LOG_LEVEL: "error" } });
let other: TestApp;

beforeAll(async () => {
  other = await startTestApp({ beside: app, env: { SMTP_URL: app.inbox.url, LOG_LEVEL: "error" } });
});
afterAll(() => other.close());
beforeEach(async () => {
  await app.core.db.delete(mailOutbox);
  await app.core.db.delete(deliveryDestinations);
  Object.assign(app.inbox.replies, {
    "MAIL FROM": undefined,
    "RCPT TO": undefined,
    DATA: undefined,
  });
  app.inbox.messages.length = 0;
  app.inbox.sessions.length = 0;
});

const readRows = () => app.core.db.select().from(mailOutbox);
const received = () => app.inbox.messages.map(({ recipient }) => recipient).sort();

async function deliverAfter(ms: number, { core } = app) {
  app.clock.advance(ms);
  await deliverQueuedMail(core);
}

/** Withholds the answer to each message until `answer` is called. */
function holdAnswers() {
  const held: string[] = [];
  let answer = () => {};
  const answered = new Promise<undefined>((resolve) => {
    answer = () => resolve(undefined);
  });
  app.inbox.replies.DATA = (recipient) => (held.push(recipient) ? answered : undefined);
  onTestFinished(answer);
  return { held, answer };
}

test.each([
  ["quota", "DATA", QUOTA],
  ["sender", "DATA", "554 5.2.252 SendAsDenied"],
  ["relay", "RCPT TO", "554 5.7.1 Relay access denied"],
  ["login", "MAIL FROM", "530 5.7.0 Authentication required"],
] as const)("a %s refusal at %s pauses every node until Retry now", async (reason, at, reply) => {
  const { mail } = (await app.signedIn({ role: "admin" })).api.admin;
  const emails = GUESTS.slice(0, 4);
  app.inbox.replies[at] = () => reply;
  await queueTestMail(app.core, ...emails);
  await deliverAfter(0);
  await deliverAfter(4999, other);
  expect(app.inbox.sessions).toHaveLength(1);
  expect(await mail.status.query()).toMatchObject({
    pause: { reason, cause: expect.stringContaining(reply), waiting: 4 },
  });

  app.inbox.replies[at] = undefined;
  await mail.retryNow.mutate();
  await deliverAfter(0, other);
  expect(received()).toEqual(emails);
  expect(await mail.status.query()).toEqual({ pause: null });
});

test("a pause tries one message at growing intervals, loses none, and ends unaided", async () => {
  app.inbox.replies.DATA = () => QUOTA;
  await queueTestMail(app.core, ...GUESTS);
  const since = app.clock.now();
  const waits = [0];
  for (let turn = 1; turn <= 10; turn++) {
    await deliverAfter(waits[turn - 1]);
    expect(app.inbox.sessions).toHaveLength(turn);
    waits.push(Number((await reportPause(app.core))?.retryAt) - Number(app.clock.now()));
  }
  expect(waits.map((ms) => ms / 1000)).toEqual([0, 5, 10, 20, 40, 80, 160, 320, 640, 900, 900]);
  await deliverAfter(8 * DAY_MS);
  expect(await reportPause(app.core)).toMatchObject({ since, waiting: 12 });

  app.inbox.replies.DATA = undefined;
  await deliverAfter(15 * MINUTE_MS);
  expect(received()).toEqual(GUESTS.toSorted());
  expect(await reportPause(app.core)).toBeNull();
});

test("a lone message is tried every 15 minutes, however often it was refused", async () => {
  app.inbox.replies.DATA = () => QUOTA;
  await queueTestMail(app.core, GUESTS[0]);
  await app.core.db.update(mailOutbox).set({ attempts: 20 });
  await deliverAfter(0);
  app.inbox.replies.DATA = undefined;
  await deliverAfter(15 * MINUTE_MS);
  expect(received()).toEqual([GUESTS[0]]);
});

test("after a long outage of the mail server, a new message waits a minute at most", async () => {
  app.inbox.replies["MAIL FROM"] = () => "421 4.3.0 Service not available";
  await queueTestMail(app.core, GUESTS[0]);
  for (let turn = 0; turn < 6; turn++) await deliverAfter(HOUR_MS);
  app.inbox.replies["MAIL FROM"] = undefined;
  await queueTestMail(app.core, GUESTS[1]);
  await deliverAfter(MINUTE_MS);
  expect(received()).toEqual([GUESTS[1]]);
});

test("a test message that gets through ends the wait", async () => {
  const { mail } = (await app.signedIn({ role: "admin" })).api.admin;
  app.inbox.replies.DATA = () => QUOTA;
  await queueTestMail(app.core, GUESTS[0]);
  await deliverAfter(0);
  app.inbox.replies.DATA = undefined;
  await mail.sendTest.mutate({ to: GUESTS[1] });
  await deliverAfter(0);
  expect(received()).toEqual(GUESTS.slice(0, 2));
});

test("a message that always looks like a quota refusal lets the others pass", async () => {
  app.inbox.replies.DATA = (recipient) => (recipient === "stuck@example.org" ? QUOTA : undefined);
  await queueTestMail(app.core, "stuck@example.org");
  for (const ms of [0, 5000, 10_000]) await deliverAfter(ms);
  await queueTestMail(app.core, ...GUESTS.slice(0, 3));
  for (const ms of [20_000, 5000]) await deliverAfter(ms);
  expect(received()).toEqual(GUESTS.slice(0, 3));
  expect((await readRows())[0]).toMatchObject({
    status: "queued",
    encryptedBody: expect.any(String),
  });
});

test("a refusal of one message's content pauses nothing, and is tried for a week", async () => {
  app.inbox.replies.DATA = (to) => (to === GUESTS[0] ? "554 5.6.0 Content rejected" : undefined);
  await queueTestMail(app.core, ...GUESTS.slice(0, 2));
  await deliverAfter(0);
  expect(received()).toEqual([GUESTS[1]]);
  await deliverAfter(7 * DAY_MS - HOUR_MS);
  expect((await readRows())[0]).toMatchObject({ status: "queued", attempts: 2 });
  await deliverAfter(HOUR_MS);
  expect((await readRows())[0]).toMatchObject({ status: "failed", encryptedBody: null });
});

test("two nodes share two connections, and a server that takes nine minutes gets one copy", async () => {
  const { held, answer } = holdAnswers();
  await queueTestMail(app.core, ...GUESTS.slice(0, 5));
  const delivery = deliverQueuedMail(app.core);
  await expect.poll(() => held, { timeout: 10_000 }).toHaveLength(1);
  for (let step = 0; step < 10; step++) {
    await deliverAfter(54_000, other);
    await expect
      .poll(async () => Number((await readRows())[0].nextAttemptAt), { timeout: 10_000 })
      .toBe(Number(app.clock.now()) + 5 * MINUTE_MS);
  }
  await expect.poll(() => held, { timeout: 10_000 }).toHaveLength(2);
  expect(app.inbox.sessions).toHaveLength(2);
  answer();
  await delivery;
  expect(received()).toEqual(GUESTS.slice(0, 5));
});

test("a dead node holds the outbox for a minute, and its message for five", async () => {
  await queueTestMail(app.core, ...GUESTS.slice(0, 2));
  await claimDestination(app.core, MAIL_SERVER, "a dead node");
  await claimMessages(app.core, MAIL_SERVER, (await readRows()).slice(0, 1));
  const counts = [];
  for (const ms of [MINUTE_MS - 1, 1, 4 * MINUTE_MS - 1, 1]) {
    await deliverAfter(ms, other);
    counts.push(received().length);
  }
  expect(counts).toEqual([0, 1, 1, 2]);
});

test("a shutdown does not wait for a silent server, and another node takes over at once", async () => {
  const { held, answer } = holdAnswers();
  await queueTestMail(app.core, GUESTS[0]);
  const stop = new AbortController();
  let stopped = false;
  const delivery = deliverQueuedMail(app.core, stop.signal).finally(() => {
    stopped = true;
  });
  await expect.poll(() => held, { timeout: 10_000 }).toHaveLength(1);
  stop.abort();
  await expect
    .poll(
      () => {
        app.clock.advance(stopped ? 0 : 1000);
        return stopped;
      },
      { timeout: 10_000 },
    )
    .toBe(true);
  await delivery;
  expect(await reportPause(app.core)).toBeNull();

  answer();
  await deliverAfter(0, other);
  const [first, second] = app.inbox.messages;
  expect(second.messageId).toBe(first.messageId);
  expect(await readRows()).toMatchObject([{ status: "sent", attempts: 2 }]);
});
