/** Every time that Portero stores or compares comes from here, never from the database. */
export type Clock = { now(): Date };

export const systemClock: Clock = { now: () => new Date() };

export const SECOND_MS = 1000;
export const MINUTE_MS = 60 * SECOND_MS;
export const HOUR_MS = 60 * MINUTE_MS;
export const DAY_MS = 24 * HOUR_MS;

export function addMs(time: Date, ms: number): Date {
  return new Date(time.getTime() + ms);
}

/** Whole seconds, rounded up, as `Retry-After` wants them. */
export function secondsUntil(time: Date, now: Date): number {
  return Math.max(1, Math.ceil((time.getTime() - now.getTime()) / SECOND_MS));
}

export function daysAgo(clock: Clock, days: number): Date {
  return addMs(clock.now(), -days * DAY_MS);
}
