import type { AlertKind, Evidence } from "@/contract/alerts";
import { describeBrowser, ispRangeOf, networkOf } from "@/platform/client";
import { MINUTE_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";

/** One row of the audit trail or the access log, as a rule sees it. */
export type Signal = {
  /**
   * What the rule groups signals by: the id of a token, browser session, user or event, or a
   * network.
   */
  subject: string;
  userId: string | null;
  at: Date;
  ip: string;
  userAgent?: string | null;
  /** How many requests the row stands for. One, if absent. */
  count?: number;
  tokenId?: number;
  device?: string;
};

export type Rule<Seen extends Signal = Signal> = {
  kind: AlertKind;
  /** Signals count together when they fall within this long. */
  windowMs: number;
  /** An episode is over once the rule has not held for this long. At least the window. */
  quietMs: number;
  /** Newest first, and at most `MAX_SIGNALS` rows. */
  load(core: Core, since: Date): Promise<Seen[]>;
  /** For one window's signals, newest first: the figure to report, or zero if all is ordinary. */
  measure(signals: Seen[]): number;
};

export type Finding = Pick<Signal, "subject" | "userId"> & {
  firstAt: Date;
  lastAt: Date;
  evidence: Evidence;
};

/** The most rows that a rule reads in one scan, which bounds the work during a flood. */
export const MAX_SIGNALS = 5000;
const MAX_WINDOWS_PER_SUBJECT = 50;
const MAX_OBSERVATIONS = 10;

// How many providers or IP addresses are suspicious. A phone has up to four IP addresses at a time
// (IPv4 and IPv6, on Wi-Fi and on mobile data), and its carrier may hand out a new one at each
// change, but from the same range.
const MANY_PROVIDERS = 5;
const MANY_IPS = 8;

export function countSuspiciousIps(signals: Signal[]): number {
  const networks = new Set(signals.map(({ ip }) => networkOf(ip))).size;
  if (networks < MANY_PROVIDERS) return 0;
  const providers = new Set(signals.map(({ ip }) => ispRangeOf(ip))).size;
  return providers >= MANY_PROVIDERS || networks >= MANY_IPS ? networks : 0;
}

export function groupBySubject<Seen extends Signal>(signals: Seen[]): Seen[][] {
  const groups = new Map<string, Seen[]>();
  for (const signal of signals) {
    const group = groups.get(signal.subject) ?? [];
    group.push(signal);
    groups.set(signal.subject, group);
  }
  return [...groups.values()];
}

function describeSignals(signals: Signal[]): Evidence["observations"] {
  return signals.slice(0, MAX_OBSERVATIONS).map(({ at, ip, userAgent, count = 1 }) => ({
    ...describeBrowser(userAgent ?? null),
    ...{ at: at.toISOString(), address: ip, count },
  }));
}

/** The latest window in which the rule holds for one subject, among those that end after `since`. */
export function findAnomaly(rule: Rule, signals: Signal[], since: Date): Finding | undefined {
  for (const [index, last] of signals.slice(0, MAX_WINDOWS_PER_SUBJECT).entries()) {
    if (last.at < since) return undefined;
    const startMs = last.at.getTime() - rule.windowMs;
    const inWindow = signals.slice(index).filter(({ at }) => at.getTime() >= startMs);
    const count = rule.measure(inWindow);
    if (count === 0) continue;
    const { subject, userId, tokenId, device } = last;
    const windowMinutes = rule.windowMs / MINUTE_MS;
    const observations = describeSignals(inWindow);
    const evidence = { count, windowMinutes, tokenId, device, observations };
    return { subject, userId, firstAt: (inWindow.at(-1) ?? last).at, lastAt: last.at, evidence };
  }
  return undefined;
}
