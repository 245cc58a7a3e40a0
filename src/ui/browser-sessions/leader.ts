/** Starts some work and returns the function that stops it. */
type Task = () => () => void;

const BEAT_MS = 1000;
const SILENCE_MS = 3500;
const SPREAD_MS = 200;
const RESIGNED = 0;

/** Runs the task in one of the tabs of this group, and hands it on when that tab goes or is frozen. */
export function runInOneTab(task: Task, group = "portero"): () => void {
  const lead = navigator.locks ? leadByLock : leadByHeartbeat;
  const enter = (): (() => void) => lead(task, `${group}-leader`);
  let leave = enter();
  const onFreeze = (): void => leave();
  function onResume(): void {
    leave();
    leave = enter();
  }
  document.addEventListener("freeze", onFreeze);
  document.addEventListener("resume", onResume);
  return () => {
    document.removeEventListener("freeze", onFreeze);
    document.removeEventListener("resume", onResume);
    leave();
  };
}

function leadByLock(task: Task, name: string): () => void {
  const leaving = new AbortController();
  const { signal } = leaving;
  navigator.locks
    .request(name, { signal }, async () => {
      if (signal.aborted) return;
      const stop = task();
      await new Promise((resolve) => signal.addEventListener("abort", resolve));
      stop();
    })
    .catch(() => {
      // A browser that blocks storage refuses locks too. This tab then runs the task anyway.
      if (!signal.aborted) signal.addEventListener("abort", task());
    });
  return () => leaving.abort();
}

/**
 * Elects a tab by heartbeats, for plain http, which has no Web Locks. The tab with the newest claim
 * runs the task, and another claims it when the heartbeats stop.
 */
function leadByHeartbeat(task: Task, name: string): () => void {
  const channel = new BroadcastChannel(name);
  let lead: { claim: number; stop: () => void } | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function beat(): void {
    lead ??= { claim: Date.now() + Math.random(), stop: task() };
    channel.postMessage(lead.claim);
    timer = setTimeout(beat, BEAT_MS);
  }

  function stepDown(): void {
    clearTimeout(timer);
    lead?.stop();
    lead = undefined;
  }

  channel.onmessage = ({ data: claim }: MessageEvent<number>) => {
    if (lead && lead.claim > claim) return;
    stepDown();
    timer = setTimeout(beat, (claim === RESIGNED ? 0 : SILENCE_MS) + Math.random() * SPREAD_MS);
  };

  function resign(): void {
    if (lead) channel.postMessage(RESIGNED);
    stepDown();
    channel.close();
    removeEventListener("pagehide", resign);
  }

  addEventListener("pagehide", resign);
  beat();
  return resign;
}
