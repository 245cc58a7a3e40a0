import mysql from "mysql2";
import { connectionOptions, type Host } from "./host";

// The watchdog finds frozen servers: those that do not answer even a fresh connection. Nobody waits
// for one until it answers again. A statement that is only slow is left to finish.

export type Watchdog = { isFrozen(host: Host): boolean; stop(): void };

const WATCH_INTERVAL_MS = 250;
const SLOW_AFTER_MS = 500;
const PROBE_TIMEOUT_MS = 2000;

export function watchHosts(hosts: Host[], onFrozen: (host: Host) => void): Watchdog {
  const frozen = new Set<Host>();
  const probing = new Set<Host>();
  let stopped = false;

  async function probe(host: Host): Promise<void> {
    const startedAt = performance.now();
    probing.add(host);
    const silent = await isSilent(host.url);
    probing.delete(host);
    if (!silent) frozen.delete(host);
    else if (!stopped && !frozen.has(host) && host.lastAnswerAt() < startedAt) {
      frozen.add(host);
      onFrozen(host);
    }
  }

  function probeIfSlow(): void {
    const now = performance.now();
    const slow = hosts.some((host) => now - (host.waitingSince() ?? now) >= SLOW_AFTER_MS);
    // All at once, so that several frozen servers take no longer to find than one.
    for (const host of slow ? hosts : frozen) if (!probing.has(host)) void probe(host);
  }

  const timer = setInterval(probeIfSlow, WATCH_INTERVAL_MS).unref();
  return {
    isFrozen: (host) => frozen.has(host),
    stop() {
      stopped = true;
      clearInterval(timer);
    },
  };
}

/** Whether a new connection gets no answer in time. A refused connection counts as an answer. */
function isSilent(url: string): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = mysql.createConnection(connectionOptions(url));
    // Counted in ticks, so that a pause of this process is not held against the server.
    let ticksLeft = PROBE_TIMEOUT_MS / WATCH_INTERVAL_MS;
    const timer = setInterval(() => {
      if (--ticksLeft > 0) return;
      clearInterval(timer);
      probe.destroy();
      resolve(true);
    }, WATCH_INTERVAL_MS).unref();
    probe.on("error", () => {});
    probe.ping(() => {
      clearInterval(timer);
      probe.end(() => {});
      resolve(false);
    });
  });
}
