import fc from "fast-check";
import { expect, test } from "vitest";
import { titleOf } from "./model";
import { layOutPlot } from "./plot";
import { findTimeTicks } from "./time-ticks";

test("whatever the readings and bounds, everything is placed inside the frame", () => {
  const value = fc.double({ min: -1e100, max: 1e100, noNaN: true });
  const at = fc.date({ min: new Date(0), max: new Date("2199-12-31"), noInvalidDate: true });
  const readings = fc.array(fc.record({ at, value }), { minLength: 1, maxLength: 5 });
  fc.assert(
    fc.property(readings, fc.option(value), fc.option(value), (points, lower, upper) => {
      const times = points.map((point) => point.at).sort((a, b) => a - b);
      const { frame, ...plot } = layOutPlot({
        chart: { from: times[0], to: times.at(-1), markers: points },
        series: { points, lower, upper, alerts: [] },
        ...{ width: 600, height: 170, locale: "en", timeZone: "Europe/Madrid" },
      });
      const xs = [...plot.points, ...plot.markers, ...plot.timeTicks].map(({ x }) => x);
      const ys = [...plot.points, ...plot.bounds].map(({ y }) => y);
      expect(xs.every((x) => x >= frame.left - 0.01 && x <= frame.right + 0.01)).toBe(true);
      expect(ys.every((y) => y >= frame.top - 0.01 && y <= frame.bottom + 0.01)).toBe(true);
    }),
    { seed: 1, numRuns: 60, examples: [[[{ at: new Date(0), value: 1e-323 }], null, 5e-324]] },
  );
});

test.each([
  ["Asia/Kolkata", "2030-01-01T00:00Z", "2030-01-01T04:00Z", ["06:00", "07:00", "08:00", "09:00"]],
  [
    "America/New_York",
    "2030-11-02T00:00Z",
    "2030-11-05T12:00Z",
    ["Nov 2", "Nov 3", "Nov 4", "Nov 5"],
  ],
])(
  "time ticks are round in %s, also across a change of the clocks",
  (timeZone, from, to, labels) => {
    const ticks = findTimeTicks(Date.parse(from), Date.parse(to), 4, { locale: "en", timeZone });
    expect(ticks.map(({ label }) => label)).toEqual(labels);
  },
);

test("a title is the purpose's first line, cut between characters", () => {
  expect(titleOf({ purpose: "Short" })).toBe("Short");
  expect(titleOf({ purpose: "First\r\nSecond" })).toBe("First…");
  expect(titleOf({ purpose: "🙂".repeat(200) })).toBe(`${"🙂".repeat(120)}…`);
});
