import { beforeAll, expect, test } from "vitest";
import { MAX_METRICS } from "@/contract/work-sessions/model";
import { useTestApp } from "@/testing/test-app";
import { reasonOf, refusalOf, type TestBrowser } from "@/testing/test-browser";
import { readingsOf, SETTINGS, secondsIn } from "@/testing/work-sessions";

const app = useTestApp();

let session: TestBrowser["api"]["session"];
beforeAll(async () => {
  ({ session } = app.browser({ token: await app.issueToken(await app.addUser()) }).api);
});

/** A work session whose heat should stay from 10 to 20. `send` gives the values that alerted. */
async function watchHeat() {
  const { id } = await session.create.mutate(SETTINGS);
  await session.metrics.setBounds.mutate({ id, name: "heat", lower: 10, upper: 20 });
  let sent = 0;
  async function send(...values) {
    const readings = readingsOf("heat", values, sent);
    sent += values.length;
    return (await session.metrics.record.mutate({ id, readings })).alerts.map(({ value }) => value);
  }
  return { id, send };
}

test("each crossing raises one alert, across batches too", async () => {
  const { id, send } = await watchHeat();
  expect(await send(10, 20, 21, 25)).toEqual([21]);
  expect(await send(22, 15, 23, 9, 8)).toEqual([23, 9]);
  const { items } = await session.alerts.list.query({ id });
  expect(items).toMatchObject([
    { metric: "heat", value: 9, side: "lower", bound: 10, at: secondsIn(7), acknowledgedAt: null },
    { value: 23, side: "upper", bound: 20 },
    { value: 21 },
  ]);
});

test("a batch is checked in order of time, and batches sent at once alert once", async () => {
  const { id, send } = await watchHeat();
  const readings = readingsOf("heat", [15, 21, 25]).reverse();
  expect((await session.metrics.record.mutate({ id, readings })).alerts).toMatchObject([
    { value: 21 },
  ]);
  expect((await Promise.all([send(1), send(2), send(3)])).flat()).toHaveLength(1);
});

test("observed mode only records, and control alerts again when it resumes", async () => {
  const { id, send } = await watchHeat();
  expect(await send(30)).toEqual([30]);
  await session.toggleMode.mutate({ id });
  expect(await send(5, 31)).toEqual([]);
  await session.toggleMode.mutate({ id });
  expect(await send(32)).toEqual([32]);
  expect((await session.metrics.readings.query({ id, name: "heat" })).items).toHaveLength(4);
});

test("changed bounds alert afresh, zero is a bound and null is none", async () => {
  const { id, send } = await watchHeat();
  const bound = (lower, upper) =>
    session.metrics.setBounds.mutate({ id, name: "heat", lower, upper });
  await send(30);
  await bound(10, 20);
  expect(await send(30)).toEqual([]);
  await bound(null, 0);
  expect(await send(30, -1e9)).toEqual([30]);
  expect((await refusalOf(bound(2, 1))).details.field).toBe("lower");
});

test("an alert is acknowledged once, and deleting its metric deletes it", async () => {
  const { id, send } = await watchHeat();
  await send(30, 5);
  const list = async (openOnly) => (await session.alerts.list.query({ id, openOnly })).items;
  const [later, earlier] = await list();
  const firstTime = app.clock.now().toISOString();
  await session.alerts.acknowledge.mutate({ id, alertId: earlier.id });
  expect(await list(true)).toEqual([later]);

  app.clock.advance(1000);
  await session.alerts.acknowledge.mutate({ id, alertId: earlier.id });
  await session.alerts.acknowledgeAll.mutate({ id });
  expect((await list()).map((alert) => alert.acknowledgedAt)).toEqual([
    app.clock.now().toISOString(),
    firstTime,
  ]);

  await session.metrics.delete.mutate({ id, name: "heat" });
  expect(await list()).toEqual([]);
});

test("readings of one instant are all kept, with their exact values", async () => {
  const { id } = await session.create.mutate(SETTINGS);
  const values = [0.1 + 0.2, -1e100, 5e-300, 7, 7];
  await session.metrics.record.mutate({
    id,
    readings: values.map((value) => ({ name: "x", value })),
  });
  const first = await session.metrics.readings.query({ id, name: "x", limit: 3 });
  const second = await session.metrics.readings.query({ id, name: "x", cursor: first.nextCursor });
  const at = app.clock.now().toISOString();
  expect([...first.items, ...second.items].reverse()).toEqual(
    values.map((value) => ({ at, value })),
  );
});

test("a refused batch stores nothing", async () => {
  const { id } = await session.create.mutate(SETTINGS);
  const record = (readings) => session.metrics.record.mutate({ id, readings });
  const good = { name: "heat", value: 1 };
  for (const bad of [
    { value: "1" },
    { value: 1e101 },
    { name: "" },
    { at: "0001-01-01T00:00:00Z" },
    { at: "noon" },
  ]) {
    const { details } = await refusalOf(record([good, { ...good, ...bad }]));
    expect(details.field).toBe(`readings.1.${Object.keys(bad)[0]}`);
  }
  const tooMany = Array.from({ length: MAX_METRICS + 1 }, (_, index) => ({
    name: `m${index}`,
    value: 1,
  }));
  expect(await reasonOf(record(tooMany))).toBe("too_many_metrics");
  expect((await session.metrics.list.query({ id })).items).toEqual([]);
});
