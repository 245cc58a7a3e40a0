import { scaleUtc } from "d3-scale";
import { findUtcOffsetMs, fromLocalClock } from "../time-zones";

const MINUTE_MS = 60_000;
const DAY_MS = 24 * 60 * MINUTE_MS;

/** Round times on the reader's clock, labelled as finely as their spacing needs. */
export function findTimeTicks(
  fromMs: number,
  toMs: number,
  roughCount: number,
  { locale, timeZone }: { locale: string; timeZone: string },
): { ms: number; label: string }[] {
  const toClock = (ms: number): number => ms + findUtcOffsetMs(timeZone, ms);
  const ticks = scaleUtc([toClock(fromMs), toClock(toMs)], [0, 1])
    .ticks(Math.max(2, roughCount))
    .map(Number);
  const spanMs = toMs - fromMs;
  const stepMs = ticks.length > 1 ? Number(ticks[1]) - Number(ticks[0]) : spanMs;
  const format = new Intl.DateTimeFormat(locale, { timeZone, ...chooseParts(stepMs, spanMs) });
  const times = ticks
    .map((tick) => fromLocalClock(timeZone, tick))
    .filter((ms) => ms >= fromMs && ms <= toMs);
  return [...new Set(times)].map((ms) => ({ ms, label: format.format(ms) }));
}

function chooseParts(stepMs: number, spanMs: number): Intl.DateTimeFormatOptions {
  const clock = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;
  if (stepMs >= 28 * DAY_MS) return { year: "numeric", month: "short" };
  if (stepMs >= DAY_MS) return { month: "short", day: "numeric" };
  if (stepMs >= MINUTE_MS) return spanMs > DAY_MS ? { weekday: "short", ...clock } : clock;
  return { ...clock, second: "2-digit", fractionalSecondDigits: stepMs % 1000 ? 3 : undefined };
}
