import { expect, test } from "vitest";
import { MAX_READINGS_PER_CALL } from "@/contract/work-sessions/model";
import { useTestApp } from "@/testing/test-app";
import { fillWorkSession, readingsOf, SETTINGS, secondsIn } from "@/testing/work-sessions";
import { CHART_SLICES } from "./peaks";

const app = useTestApp();

test("a small chart has every reading, with bounds, alerts and markers", async () => {
  const { api } = await app.signedIn();
  const { id, alertId, markerId } = await fillWorkSession(api);
  const points = readingsOf("heat", [850, 950, 870]).map(({ at, value }) => ({ at, value }));
  expect(await api.session.chart.query({ id })).toMatchObject({
    from: secondsIn(0),
    to: secondsIn(2),
    series: [
      { name: "heat", lower: null, upper: 900, count: 3, points, alerts: [{ id: alertId }] },
    ],
    markers: [{ id: markerId }],
  });
  expect(await api.session.chart.query({ id, from: secondsIn(60) })).toMatchObject({
    from: secondsIn(60),
    to: secondsIn(60),
    series: [{ count: 0, points: [], alerts: [] }],
    markers: [],
  });
});

test("100,000 readings are reduced without losing or moving a peak", async () => {
  const { session } = (await app.signedIn()).api;
  const { id } = await session.create.mutate(SETTINGS);
  const values = Array.from({ length: 100_000 }, (_, index) =>
    Math.round(10 * Math.sin(index / 40)),
  );
  const spikes = { 0: 70, 31337: 500, 31338: -400, 64001: 11.5, 99999: -60 };
  const readings = readingsOf("heat", Object.assign(values, spikes));
  for (let sent = 0; sent < readings.length; sent += MAX_READINGS_PER_CALL) {
    await session.metrics.record.mutate({
      id,
      readings: readings.slice(sent, sent + MAX_READINGS_PER_CALL),
    });
  }

  const [{ count, points }] = (await session.chart.query({ id })).series;
  expect(count).toBe(100_000);
  expect(points.length).toBe(2 * CHART_SLICES);
  expect(points.filter(({ value }) => Math.abs(value) > 10)).toEqual(
    Object.entries(spikes).map(([second, value]) => ({ at: secondsIn(Number(second)), value })),
  );

  const zoomed = await session.chart.query({ id, from: secondsIn(31_300), to: secondsIn(31_399) });
  expect(zoomed.series[0].points.map(({ value }) => value)).toEqual(values.slice(31_300, 31_400));
});
