import { setTimeout as sleep } from "node:timers/promises";
import { DatabaseError, toDatabaseError } from "./errors";
import { type Connection, type Host, openHost } from "./host";
import { watchHosts } from "./watchdog";

export type { Connection, Queryable } from "./host";

/** `failure` is the code of the last error, until the server has answered again. */
export type HostState = { host: string; failure: string | undefined };

export type ConnectionPool = {
  connect(): Promise<Connection>;
  /** In the order of the URLs. */
  hosts: HostState[];
  /** How often work was run again, since this process started. */
  retries: { conflict: number; failover: number };
  close(): Promise<void>;
};

/** Long enough for the watchdog to notice a server that has just come back. */
const THAW_WAIT_MS = 400;
const THAW_POLL_MS = 50;
const CLOSE_TIMEOUT_MS = 1000;

/** Connections to the first of `urls` that answers. One that fails goes to the back of the line. */
export function openPool(
  urls: string[],
  size: number,
  onChange: (state: HostState) => void = () => {},
): ConnectionPool {
  const states = new Map<Host, HostState>();
  for (const url of urls) {
    const host: Host = openHost(url, size, {
      onAnswer: () => note(host, undefined),
      onFailure: ({ code }) => note(host, code),
    });
    states.set(host, { host: new URL(url).host, failure: undefined });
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
    onChange(state);
  }

  async function waitForThaw(): Promise<void> {
    for (let ms = 0; ms < THAW_WAIT_MS && line.every(watchdog.isFrozen); ms += THAW_POLL_MS) {
      await sleep(THAW_POLL_MS);
    }
  }

  return {
    hosts: [...states.values()],
    retries: { conflict: 0, failover: 0 },
    async connect() {
      if (line.every(watchdog.isFrozen)) await waitForThaw();
      let code = "NO_ANSWER";
      for (const host of [...line]) {
        if (watchdog.isFrozen(host)) continue;
        try {
          return await host.connect();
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
