// A tab can be suspended without warning, and then keeps its lock and its connection. Taking over
// would use up one more of the browser's six connections each time, so visible tabs poll instead.

/** A silent leader is noticed within twice this time. */
const PING_MS = 300;

const openChannel = (group = "portero"): BroadcastChannel =>
  new BroadcastChannel(`${group}-leader-ping`);

/** For the leader. Messages reach a hidden tab at once, whereas its timers are slowed down. */
export function answerPings(group?: string): () => void {
  const channel = openChannel(group);
  channel.onmessage = ({ data }) => {
    if (data === "ping") channel.postMessage("pong");
  };
  return () => channel.close();
}

/** Calls `poll` again and again, one call at a time, while this tab is visible and no leader answers. */
export function pollWhileLeaderIsSilent(poll: () => Promise<unknown>, group?: string): () => void {
  const channel = openChannel(group);
  let waiting = false;
  let polling = false;
  channel.onmessage = ({ data }) => {
    if (data === "pong") waiting = false;
  };
  const timer = setInterval(() => {
    if (waiting && !polling) {
      polling = true;
      poll().finally(() => {
        polling = false;
      });
    }
    waiting = !document.hidden;
    if (waiting) channel.postMessage("ping");
  }, PING_MS);
  return () => {
    clearInterval(timer);
    channel.close();
  };
}
