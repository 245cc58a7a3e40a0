import { randomInt } from "node:crypto";
import { SECOND_MS } from "@/platform/clock";
import { randomSecret } from "@/platform/crypto";
import type { Generations } from "@/platform/db/schema/browser-sessions";

// The rules that tell one browser from two. Beside its session's or app's cookie, a browser is given
// ever higher generations, each in a cookie of its own name. So the highest that one browser holds
// never goes down, in whatever order answers arrive, and a copy falls behind.
//
// Being behind is no proof, because a browser that crashed restores older cookies. It has then lost
// the newest generation for good. The proof is that a lost generation is still in use.

const RENEW_AFTER_MS = 15 * SECOND_MS;
/** How late a request may be. Above the 60 s after which proxies usually try another node. */
const MAX_DELAY_MS = 65 * SECOND_MS;
/** Requests that arrive within this long may have been held up together, or have outlived a crash. */
const BURST_MS = 10 * SECOND_MS;
const MAX_SEEN = 6;
/** More losses than this are no crashes, and would otherwise grow the row without bound. */
const MAX_LOST = 20;

/** What a request's cookies say. */
export type ShownGenerations = {
  /** The highest generation that the browser holds, or 0. */
  generation: number;
  /** All that it holds. */
  held: number[];
  /** What it was last told that it should hold, or 0. */
  expected: number;
};

/** A cookie for the browser, if this request's answer can carry one. */
export type GenerationCookie = { kind: "generation" | "expected"; value: number };

export type GenerationVerdict = {
  copied?: true;
  /** The state to store, if it has changed. */
  next?: Generations;
  cookie?: GenerationCookie;
};

export function startGenerations(nowMs: number): Generations {
  return { key: randomSecret(16), newest: 0, newestAt: nowMs, seen: [], lost: [] };
}

/** The state after a copy was dealt with. If both browsers go on, they are found out again. */
export function forgetLosses({ key, newest, newestAt }: Generations): Generations {
  return { key, newest, newestAt, seen: [], lost: [] };
}

/** The time and three random digits, so that two browsers that ask together get different ones. */
function createGeneration({ newest }: Generations, nowMs: number): GenerationCookie {
  return { kind: "generation", value: Math.max(nowMs * 1000, newest + 1) + randomInt(1000) };
}

function recordNewest(state: Generations, generation: number, nowMs: number): Generations {
  const lastOverdue = state.seen.findLastIndex(({ at }) => nowMs - at >= MAX_DELAY_MS);
  const kept = state.seen.slice(Math.max(0, lastOverdue)).slice(0, MAX_SEEN - 1);
  const seen = [...kept, { generation, at: nowMs }];
  return { ...state, newest: generation, newestAt: nowMs, seen, detourFrom: undefined };
}

/** Takes the newest generation as lost since `at`, and lets the browser that is behind go on. */
function recordLoss(state: Generations, at: number, nowMs: number): GenerationVerdict {
  if (state.lost.length >= MAX_LOST) return { copied: true };
  const lost = [...state.lost, { generation: state.newest, at }];
  const next = { ...state, lost, seen: [], overdue: undefined };
  return { next, cookie: createGeneration(state, nowMs) };
}

/**
 * Judges a request with an older generation than the newest. Most are merely late. It is not late if
 * it knows which generation it lacks. A client that keeps no new cookies shows itself by time alone.
 */
function judgeOlder(state: Generations, shown: ShownGenerations, nowMs: number): GenerationVerdict {
  const { newest, seen, lost, overdue } = state;
  if (lost.at(-1)?.generation === newest) return { cookie: createGeneration(state, nowMs) };
  if (shown.expected === newest) return recordLoss(state, nowMs, nowMs);

  const cookie = { kind: "expected", value: newest } as const;
  const isOverdue = seen.some(
    ({ generation, at }) => generation > shown.generation && nowMs - at >= MAX_DELAY_MS,
  );
  if (!isOverdue) return { cookie };
  if (!overdue || shown.generation > overdue.generation) {
    return { cookie, next: { ...state, overdue: { generation: shown.generation, at: nowMs } } };
  }
  return nowMs - overdue.at >= BURST_MS ? recordLoss(state, overdue.at, nowMs) : { cookie };
}

export function judgeGenerations(
  state: Generations,
  shown: ShownGenerations,
  nowMs: number,
): GenerationVerdict {
  const lost = state.lost.find(({ generation }) => shown.held.includes(generation));
  if (lost) {
    // Only a request that was made after the loss can expect more than the lost generation.
    if (shown.expected > lost.generation || nowMs - lost.at >= BURST_MS) return { copied: true };
    return { cookie: { kind: "expected", value: lost.generation + 1 } };
  }
  if (shown.generation < state.newest) return judgeOlder(state, shown, nowMs);
  // It gets no newer one yet, or two browsers could overtake each other for ever.
  if (shown.generation > state.newest)
    return { next: recordNewest(state, shown.generation, nowMs) };
  return nowMs - state.newestAt >= RENEW_AFTER_MS ? { cookie: createGeneration(state, nowMs) } : {};
}
