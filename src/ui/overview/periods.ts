export const RANGES = ["day", "week", "month"] as const;
export type Range = (typeof RANGES)[number];

const PERIODS = { day: 24, week: 7, month: 30 };
const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;

/**
 * The edges of the last hours or days on this device's clock, the current one included. Days come
 * from the calendar, because one on which the clocks change is not 24 hours long.
 */
export function listEdges(range: Range, now: Date): string[] {
  const periods = PERIODS[range];
  const intoHourMs = now.getMinutes() * MINUTE_MS + (now.getTime() % MINUTE_MS);
  return Array.from({ length: periods + 1 }, (_, index) => {
    const offset = index - periods + 1;
    const edge =
      range === "day"
        ? new Date(now.getTime() - intoHourMs + offset * HOUR_MS)
        : new Date(now.getFullYear(), now.getMonth(), now.getDate() + offset);
    return edge.toISOString();
  });
}
