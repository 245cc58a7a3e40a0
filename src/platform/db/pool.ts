import { setTimeout as sleep } from "node:timers/promises";
import type { Priority } from "./connection-limits";
import { DatabaseError, toDatabaseError } from "./errors";
import { type Connection, type Host, openHost } from "./host";
import { watchHosts } from "./watchdog";
import type { WriteFault } from "./write-fault";

export type { Connection, Queryable } from "./host";

export type HostState = {
  host: string;
  /** The code of the last error, until the server has answered again. */
  failure: string | undefined;
  /** Why the last write failed, until a write probe has passed. */
  writeFault: WriteFault | undefined;
  /** Rises with each failed write, so that a probe can tell whether one came in between. */
  failedWrites: number;
};

type PoolListener = {
  onFailureChange(state: HostState): void;
  onWriteFaultChange(state: HostState): void;
};

export type ConnectionPool = {
  connect(priority?: Priority): Promise<Connection>;
  /** In the order of the URLs. */
  hosts: HostState[];
  /** How often work was run again, since this process started. */
  retries: { conflict: number; failover: number };
  urlOf(state: HostState): string;
  /** Without a fault, the server is known to write again. */
  noteWriteFault(state: HostState, fault: WriteFault | undefined): void;
  close(): Promise<void>;
};

/** Long enough for the watchdog to notice a server that has just come back. */
const THAW_WAIT_MS = 400;
const THAW_POLL_MS = 50;
const CLOSE_TIMEOUT_MS = 1000;

/**
 * Connections to the first of `urls` that answers. One that fails goes to the back of the line, and
 * one that cannot write is left out.
 */
export function openPool(urls: string[], size: number, listener: PoolListener): ConnectionPool {
  const states = new Map<Host, HostState>();
  for (const url of urls) {
    const state: HostState = {
      host: new URL(url).host,
      failure: undefined,
      writeFault: undefined,
      failedWrites: 0,
    };
    const host: Host = openHost(url, size, {
      onAnswer: () => note(host, undefined),
      onFailure: ({ code, writeFault }) =>
        writeFault ? noteWriteFault(state, writeFault) : note(host, code),
    });
    states.set(host, state);
  }
  const line = [...states.keys()];
  const watchdog = watchHosts([...line], (host) => {
    note(host, "NO_ANSWER");
    host.abandon();
  });

  function note(host: Host, failure: string | undefined): void {
    if (failure) line.push(...line.splice(line.indexOf(host), 1));
    const state = states.get(host);
    if (!state || Boolean(state.failure) === Boolean(failure)) return;
    state.failure = failure;
    listener.onFailureChange(state);
  }

  function noteWriteFault(state: HostState, fault: WriteFault | undefined): void {
    const changed = state.writeFault !== fault;
    state.writeFault = fault;
    if (fault) state.failedWrites++;
    if (changed) listener.onWriteFaultChange(state);
  }

  /** With no server that writes, checks are refused, and all stay in use for the clean-up's sake. */
  function usableHosts(): Host[] {
    const writable = line.filter((host) => !states.get(host)?.writeFault);
    return writable.length > 0 ? writable : [...line];
  }

  async function waitForThaw(): Promise<void> {
    for (let ms = 0; ms < THAW_WAIT_MS && line.every(watchdog.isFrozen); ms += THAW_POLL_MS) {
      await sleep(THAW_POLL_MS);
    }
  }

  return {
    hosts: [...states.values()],
    retries: { conflict: 0, failover: 0 },
    urlOf: (state) => String(urls[[...states.values()].indexOf(state)]),
    noteWriteFault,
    async connect(priority = "ordinary") {
      if (line.every(watchdog.isFrozen)) await waitForThaw();
      let code = "NO_ANSWER";
      for (const host of usableHosts()) {
        if (watchdog.isFrozen(host)) continue;
        try {
          return await host.connect(priority);
        } catch (error) {
          code = toDatabaseError(error).code;
          note(host, code);
        }
      }
      throw new DatabaseError(code, true);
    },
    async close() {
      watchdog.stop();
      // A frozen server would never confirm.
      const timeout = new AbortController();
      const givenUp = sleep(CLOSE_TIMEOUT_MS, undefined, timeout).catch(() => {});
      await Promise.race([Promise.all(line.map((host) => host.close())), givenUp]);
      timeout.abort();
    },
  };
}
