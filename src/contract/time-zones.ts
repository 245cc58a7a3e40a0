const MINUTE_MS = 60_000;

export function isTimeZone(timeZone: string): boolean {
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

export function findUtcOffsetMs(timeZone: string, ms: number): number {
  const text = new Date(ms).toLocaleString("en", { timeZone, timeZoneName: "longOffset" });
  // Reads the offset from text such as `1/5/2026, 9:00:00 AM GMT+05:30`.
  const [, sign = "+", hours = 0, minutes = 0] = /GMT([+-])(\d+):(\d+)/.exec(text) ?? [];
  return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
}

/** The instant at which the zone's clocks show what UTC's show at `clockMs`. */
export function fromLocalClock(timeZone: string, clockMs: number): number {
  // The offset is looked up twice, because it can change between the instant and the first guess.
  return clockMs - findUtcOffsetMs(timeZone, clockMs - findUtcOffsetMs(timeZone, clockMs));
}
