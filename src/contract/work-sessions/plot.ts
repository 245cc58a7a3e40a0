import { scaleLinear } from "d3-scale";
import { formatValue } from "./format";
import type { BoundSide, Bounds } from "./model";
import { findTimeTicks } from "./time-ticks";

/** A date on the server, and its ISO form in the browser. */
type Time = Date | string;
type Reading = { at: Time; value: number };
type Point = { x: number; y: number };

export type PlotRequest = {
  chart: { from: Time; to: Time; markers: { at: Time }[] };
  series: Bounds & { points: Reading[]; alerts: (Reading & { id: string })[] };
  width: number;
  height: number;
  locale: string;
  timeZone: string;
};

/** One metric in drawing units, from the top left. The page and the PDF both draw from this. */
export type Plot = {
  frame: { left: number; right: number; top: number; bottom: number };
  points: Point[];
  /** SVG path data through the points. */
  line: string;
  timeTicks: { x: number; label: string }[];
  valueTicks: { y: number; label: string }[];
  /** Each bound, and the band of the frame that lies beyond it. */
  bounds: { side: BoundSide; y: number; bandTop: number; bandHeight: number }[];
  /** `number` is the marker's place in the chart's list. One too close to its neighbour is left out. */
  markers: { x: number; number: number }[];
  alerts: (Point & { id: string })[];
};

export const MARKER_RADIUS = 8;

const VALUE_TICKS = 4;
const TIME_TICK_GAP = 130;
const DIGIT_WIDTH = 7;

export function layOutPlot({ chart, series, width, height, locale, timeZone }: PlotRequest): Plot {
  const top = 2 * MARKER_RADIUS + 4;
  const bottom = height - 22;
  const y = scaleLinear(findValueRange(series), [bottom, top]).nice(VALUE_TICKS);
  const valueTicks = y
    .ticks(VALUE_TICKS)
    .map((value) => ({ y: y(value), label: formatValue(value, locale) }));

  const left = 10 + DIGIT_WIDTH * Math.max(4, ...valueTicks.map(({ label }) => label.length));
  const right = width - 2 * MARKER_RADIUS;
  const [fromMs, toMs] = [msOf(chart.from), msOf(chart.to)];
  const x = scaleLinear([fromMs, toMs], [left, right]);
  const timeTicks = findTimeTicks(fromMs, toMs, width / TIME_TICK_GAP, { locale, timeZone });
  const place = ({ at, value }: Reading): Point => ({ x: x(msOf(at)), y: y(value) });
  const points = series.points.map(place);

  return {
    frame: { left, right, top, bottom },
    points,
    line: points.map((p, i) => `${i ? "L" : "M"}${p.x.toFixed(1)} ${p.y.toFixed(1)}`).join(""),
    timeTicks: timeTicks.map(({ ms, label }) => ({ x: x(ms), label })),
    valueTicks,
    bounds: (["lower", "upper"] as const).flatMap((side) => {
      const bound = series[side];
      if (bound === null) return [];
      const [bandTop, bandBottom] = side === "upper" ? [top, y(bound)] : [y(bound), bottom];
      return { side, y: y(bound), bandTop, bandHeight: bandBottom - bandTop };
    }),
    markers: spaceOut(chart.markers.map(({ at }, i) => ({ x: x(msOf(at)), number: i + 1 }))),
    alerts: series.alerts.map((alert) => ({ ...place(alert), id: alert.id })),
  };
}

function msOf(time: Time): number {
  return new Date(time).getTime();
}

/** The range of the value axis: the readings and the bounds, with some padding. */
function findValueRange({ points, lower, upper }: PlotRequest["series"]): [number, number] {
  const values = [...points.map(({ value }) => value), lower, upper].filter((v) => v !== null);
  if (values.length === 0) return [0, 1];
  const [lowest, highest] = [Math.min(...values), Math.max(...values)];
  const spread = highest - lowest || Math.abs(highest) || 1;
  // Any narrower, and the ticks could be neither computed nor told apart.
  const padding = Math.max(spread / 20, Math.abs(highest) * 1e-7, 1e-100);
  return [lowest - padding, highest + padding];
}

function spaceOut(markers: Plot["markers"]): Plot["markers"] {
  const kept: Plot["markers"] = [];
  for (const marker of markers) {
    if (marker.x - (kept.at(-1)?.x ?? -Infinity) >= MARKER_RADIUS) kept.push(marker);
  }
  return kept;
}
