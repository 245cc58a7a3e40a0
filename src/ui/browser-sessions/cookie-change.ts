const CHANNEL = "portero-cookie-change";
const USUAL_WAIT_MS = 400;
const LONGEST_WAIT_MS = 15_000;
const POLL_MS = 100;

let changingUntil = 0;

function sleep(ms: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, ms));
}

/**
 * Wraps a call whose answer replaces the session cookie. The old cookie dies before the new one
 * arrives, and on a slow network other tabs would take that gap for the end of the session.
 */
export async function announceCookieChange<Result>(call: () => Promise<Result>): Promise<Result> {
  const channel = new BroadcastChannel(CHANNEL);
  channel.postMessage(true);
  try {
    return await call();
  } finally {
    channel.postMessage(false);
    channel.close();
  }
}

export function listenForCookieChanges(): () => void {
  const channel = new BroadcastChannel(CHANNEL);
  channel.onmessage = ({ data: changing }: MessageEvent<boolean>) => {
    changingUntil = changing ? Date.now() + LONGEST_WAIT_MS : 0;
  };
  return () => channel.close();
}

/** Gives a new cookie time to arrive. */
export async function waitForNewCookie(): Promise<void> {
  await sleep(USUAL_WAIT_MS);
  while (Date.now() < changingUntil) await sleep(POLL_MS);
}
