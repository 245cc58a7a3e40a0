import {
  WATCH_HOLD_MS,
  WATCH_STATE_PATH,
  WATCH_WAIT_PATH,
  type WatchState,
} from "@/contract/watch-script";
import { runInOneTab } from "@/ui/browser-sessions/leader";
import { answerPings, pollWhileLeaderIsSilent } from "@/ui/browser-sessions/leader-ping";

/** A state, and when it was asked for. That orders the answers that different tabs get. */
export type Answer = { state: WatchState; askedAt: number };

type SharedState = {
  latest(): Answer;
  /** Asks the server, unless this tab is already doing so. */
  refresh(): Promise<unknown>;
  /** Tells the server of activity, and resolves to whether it heard. */
  keepAlive(): Promise<boolean>;
};

type Query = Record<string, string>;

const TIMEOUT_MS = 10_000;
const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 8000;
const HEALTHY_AFTER_MS = 2000;
const MAX_FOLLOW_UPS = 3;

const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));
const lengthen = (delayMs: number): number => Math.min(delayMs * 2, LONGEST_DELAY_MS);

function send(path: string, query: Query, init: RequestInit): Promise<Response> {
  // The page may have a <base>. And a browser makes cacheable requests for one URL take turns.
  const url = `${location.origin}${path}?${new URLSearchParams(query)}`;
  return fetch(url, { cache: "no-store", ...init });
}

/** Undefined on any failure, because only the server's word covers a page. */
async function fetchState(query: Query, method = "GET"): Promise<Answer | undefined> {
  const askedAt = Date.now();
  try {
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const { data, error } = await (await send(WATCH_STATE_PATH, query, { method, signal })).json();
    if (error) console.warn(`Portero: ${error.message}`);
    return data && { state: data, askedAt };
  } catch {
    return undefined;
  }
}

export async function fetchFirstState(app: string): Promise<Answer> {
  for (let delayMs = FIRST_DELAY_MS; ; delayMs = lengthen(delayMs)) {
    const answer = await fetchState({ app, page: location.pathname });
    if (answer) return answer;
    await sleep(delayMs);
  }
}

/**
 * Keeps the state current in all of an app's tabs. One of them waits on the server, since a browser
 * has only six HTTP/1.1 connections to a host, and every tab passes on what it learns.
 */
export function shareState(first: Answer, onChange: (answer: Answer) => void): SharedState {
  const app = first.state.appId;
  const name = `portero-app-${app}`;
  const channel = new BroadcastChannel(name);
  let latest = first;
  let refreshing: Promise<unknown> | undefined;
  let wakeLeader: (() => void) | undefined;

  function accept(answer: Answer): void {
    // The second test allows for a clock that was set back.
    if (answer.askedAt < latest.askedAt && latest.askedAt <= Date.now()) return;
    latest = answer;
    if (answer.state.session) wakeLeader?.();
    onChange(answer);
  }

  async function ask(method?: string): Promise<Answer | undefined> {
    const answer = await fetchState({ app, locale: latest.state.locale }, method);
    if (answer) {
      channel.postMessage(answer);
      accept(answer);
    }
    return answer;
  }

  /** Shows a renewed cookie at once, so that a copy without it is found sooner. */
  async function askAndRenew(): Promise<void> {
    for (let count = 0; count <= MAX_FOLLOW_UPS; count++) {
      if (!(await ask())?.state.cookieRenewed) return;
    }
  }

  function refresh(): Promise<unknown> {
    refreshing ??= askAndRenew().finally(() => {
      refreshing = undefined;
    });
    return refreshing;
  }

  function lead(): () => void {
    let stopped = false;
    let waiting: AbortController | undefined;
    async function waitAndAsk(): Promise<void> {
      for (let delayMs = FIRST_DELAY_MS; !stopped; ) {
        const startedAt = Date.now();
        if (!latest.state.session) {
          await new Promise<void>((resolve) => {
            wakeLeader = resolve;
          });
          delayMs = FIRST_DELAY_MS;
          continue;
        }
        waiting = new AbortController();
        const timer = setTimeout(stopWaiting, WATCH_HOLD_MS + TIMEOUT_MS);
        await send(WATCH_WAIT_PATH, { app }, { signal: waiting.signal }).catch(() => undefined);
        clearTimeout(timer);
        if (stopped) return;
        // Not `refresh`: an answer already on its way may be from before the session ended.
        await askAndRenew();
        if (Date.now() - startedAt > HEALTHY_AFTER_MS) delayMs = FIRST_DELAY_MS;
        else if (latest.state.session) {
          await sleep(delayMs);
          delayMs = lengthen(delayMs);
        }
      }
    }
    const stopWaiting = (): void => waiting?.abort();
    const stopAnswering = answerPings(name);
    addEventListener("online", stopWaiting);
    void waitAndAsk();
    return () => {
      stopped = true;
      stopWaiting();
      stopAnswering();
      removeEventListener("online", stopWaiting);
    };
  }

  let stopLeading = runInOneTab(lead, name);
  pollWhileLeaderIsSilent(async () => latest.state.session && refresh(), name);
  channel.onmessage = ({ data }: MessageEvent<Answer>) => accept(data);
  channel.postMessage(first);
  if (first.state.cookieRenewed) void refresh();
  // A tab that was asleep, or that Back brings out of memory, has missed the others' messages.
  document.addEventListener("visibilitychange", () => document.hidden || refresh());
  addEventListener("pagehide", () => stopLeading());
  addEventListener("pageshow", ({ persisted }) => {
    if (persisted) stopLeading = runInOneTab(lead, name);
  });
  return { latest: () => latest, refresh, keepAlive: async () => !!(await ask("POST")) };
}
