import type { BoundSide, Bounds } from "@/contract/work-sessions/model";

export type Reading = { at: Date; value: number };
type Breach = { side: BoundSide; bound: number };
export type Crossing = Reading & Breach;

/** The bound that the value is beyond, if any. A value on a bound is still inside it. */
function findBreach(value: number, { lower, upper }: Bounds): Breach | undefined {
  if (lower !== null && value < lower) return { side: "lower", bound: lower };
  if (upper !== null && value > upper) return { side: "upper", bound: upper };
  return undefined;
}

/** One crossing for each time the readings leave the bounds, however long they stay out. */
export function findCrossings(
  metric: Bounds & { breach: BoundSide | null },
  readings: Reading[],
): { crossings: Crossing[]; breach: BoundSide | null } {
  const crossings: Crossing[] = [];
  let { breach } = metric;
  for (const { at, value } of readings) {
    const found = findBreach(value, metric);
    if (found && found.side !== breach) crossings.push({ at, value, ...found });
    breach = found?.side ?? null;
  }
  return { crossings, breach };
}
