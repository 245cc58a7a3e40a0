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

/**
 * How long to wait when every server is frozen: enough for the watchdog to notice one come back.
 */
const RECOVERY_WAIT_MS = 400;
const RECOVERY_POLL_MS = 50;
const CLOSE_TIMEOUT_MS = 1000;

/**
 * Connections to the first of `urls` that answers. One that fails is tried last from then on, and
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
      onAnswer: () => noteFailure(host, undefined),
      onFailure: ({ code, writeFault }) =>
        writeFault ? noteWriteFault(state, writeFault) : noteFailure(host, code),
    });
    states.set(host, state);
  }
  const hostsInOrder = [...states.keys()];
  const watchdog = watchHosts([...hostsInOrder], (host) => {
    noteFailure(host, "NO_ANSWER");
    host.abandon();
  });

  function noteFailure(host: Host, failure: string | undefined): void {
    if (failure) hostsInOrder.push(...hostsInOrder.splice(hostsInOrder.indexOf(host), 1));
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

  /**
   * The servers that can write or, if none can, all of them, so that the clean-up can free space.
   */
  function usableHosts(): Host[] {
    const writable = hostsInOrder.filter((host) => !states.get(host)?.writeFault);
    return writable.length > 0 ? writable : [...hostsInOrder];
  }

  async function waitForRecovery(): Promise<void> {
    for (
      let ms = 0;
      ms < RECOVERY_WAIT_MS && hostsInOrder.every(watchdog.isFrozen);
      ms += RECOVERY_POLL_MS
    ) {
      await sleep(RECOVERY_POLL_MS);
    }
  }

  return {
    hosts: [...states.values()],
    retries: { conflict: 0, failover: 0 },
    urlOf: (state) => String(urls[[...states.values()].indexOf(state)]),
    noteWriteFault,
    async connect(priority = "ordinary") {
      if (hostsInOrder.every(watchdog.isFrozen)) await waitForRecovery();
      let code = "NO_ANSWER";
      for (const host of usableHosts()) {
        if (watchdog.isFrozen(host)) continue;
        try {
          return await host.connect(priority);
        } catch (error) {
          code = toDatabaseError(error).code;
          noteFailure(host, code);
        }
      }
      throw new DatabaseError(code, true);
    },
    async close() {
      watchdog.stop();
      // A frozen server would never confirm.
      const timeout = new AbortController();
      const givenUp = sleep(CLOSE_TIMEOUT_MS, undefined, timeout).catch(() => {});
      await Promise.race([Promise.all(hostsInOrder.map((host) => host.close())), givenUp]);
      timeout.abort();
    },
  };
}
