import { createTRPCClient, httpSubscriptionLink } from "@trpc/client";
import type { AppRouter } from "@/server/trpc/router";
import { API_URL } from "@/ui/api/client";
import { runInOneTab } from "./leader";
import { answerPings, pollWhileLeaderIsSilent } from "./leader-ping";

const CHANNEL = "portero-session";
const FIRST_DELAY_MS = 250;
const LONGEST_DELAY_MS = 8000;
const HEALTHY_AFTER_MS = 2000;

const streams = createTRPCClient<AppRouter>({ links: [httpSubscriptionLink({ url: API_URL })] });

/** Keeps `auth.watch` open for ever. Only the server's answer to `auth.status` signs anyone out. */
function keepStreamOpen(onMaybeEnded: () => void): () => void {
  let delayMs = FIRST_DELAY_MS;
  let disconnect: () => void;

  function connect(): void {
    const startedAt = Date.now();
    let open = true;
    let timer: ReturnType<typeof setTimeout> | undefined;

    function reconnectSoon(): void {
      if (!open) return;
      disconnect();
      onMaybeEnded();
      if (Date.now() - startedAt > HEALTHY_AFTER_MS) delayMs = FIRST_DELAY_MS;
      timer = setTimeout(connect, delayMs);
      delayMs = Math.min(delayMs * 2, LONGEST_DELAY_MS);
    }

    const subscription = streams.auth.watch.subscribe(undefined, {
      onData: reconnectSoon,
      onError: reconnectSoon,
      onComplete: reconnectSoon,
      // EventSource would retry by itself, but slowly, and not after every kind of failure.
      onConnectionStateChange: ({ error }) => error && reconnectSoon(),
    });
    disconnect = () => {
      open = false;
      clearTimeout(timer);
      subscription.unsubscribe();
    };
  }

  function reconnectNow(): void {
    disconnect();
    connect();
  }

  connect();
  addEventListener("online", reconnectNow);
  return () => {
    removeEventListener("online", reconnectNow);
    disconnect();
  };
}

/** Makes every tab, this one included, ask the server about the session. */
function askTabsToRecheck(): void {
  const channel = new BroadcastChannel(CHANNEL);
  channel.postMessage("recheck");
  channel.close();
}

/** Calls back whenever the session may have ended. All tabs share one connection. */
export function watchBrowserSession(onMaybeEnded: () => Promise<unknown>): () => void {
  const channel = new BroadcastChannel(CHANNEL);
  channel.onmessage = onMaybeEnded;
  const stopLeading = runInOneTab(() => {
    const closeStream = keepStreamOpen(askTabsToRecheck);
    const stopAnswering = answerPings();
    return () => {
      stopAnswering();
      closeStream();
    };
  });
  const stopPolling = pollWhileLeaderIsSilent(onMaybeEnded);
  return () => {
    stopPolling();
    stopLeading();
    channel.close();
  };
}
