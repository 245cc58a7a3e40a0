import type { Clock } from "@/platform/clock";

export type FakeClock = Clock & { advance(ms: number): void };

/** A clock that moves only when `advance` is called. */
export function createFakeClock(start = new Date("2030-03-04T10:00:00.000Z")): FakeClock {
  let nowMs = start.getTime();
  return {
    now: () => new Date(nowMs),
    advance(ms) {
      nowMs += ms;
    },
  };
}
