import mysql, { type Pool, type PoolConnection, type QueryOptions } from "mysql2";
import { createConnectionLimiter, type Priority } from "./connection-limits";
import { driverOptions } from "./driver-options";
import { DatabaseError, isHostFailure, toDatabaseError } from "./errors";
import { toStatementError } from "./statement-error";

/** What Drizzle needs of a driver. */
export type Queryable = { query(options: QueryOptions, values?: unknown[]): Promise<unknown[]> };
export type Connection = Queryable & { release(): void; destroy(): void };

/** The connections to one database server. */
export type Host = {
  url: string;
  connect(priority: Priority): Promise<Connection>;
  /** Since when the longest wait for this server has lasted, by `performance.now()`. */
  waitingSince(): number | undefined;
  lastAnswerAt(): number;
  /** Fails all who wait, and gives up every connection. Later callers get new ones. */
  abandon(): void;
  close(): Promise<void>;
};

type Waiter = { since: number; fail(error: DatabaseError): void };
type Listener = { onAnswer(): void; onFailure(error: DatabaseError): void };

// Without `lock_wait_timeout`, a statement would wait for a locked table for a day or more.
const SESSION_SETUP = [
  "SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED",
  "SET SESSION time_zone = '+00:00', innodb_lock_wait_timeout = 20, lock_wait_timeout = 20, sql_mode = 'STRICT_ALL_TABLES,ONLY_FULL_GROUP_BY'",
  "SHOW VARIABLES LIKE 'wsrep_sync_wait'",
];
/** On Galera: every read and write first waits for what the other nodes have committed. */
const GALERA_SETUP = "SET SESSION wsrep_sync_wait = 7";

export function connectionOptions(url: string): mysql.ConnectionOptions {
  // The keep-alive packets stop a firewall from silently forgetting an idle connection.
  const keepAlive = { enableKeepAlive: true, keepAliveInitialDelay: 10_000 };
  return {
    ...driverOptions(url),
    charset: "utf8mb4",
    timezone: "Z",
    connectTimeout: 10_000,
    ...keepAlive,
  };
}

export function openHost(url: string, size: number, listener: Listener): Host {
  const createPool = (): Pool =>
    mysql.createPool({ ...connectionOptions(url), connectionLimit: size });
  const prepared = new WeakMap<PoolConnection, Connection>();
  const waiters = new Set<Waiter>();
  const waitForLimit = createConnectionLimiter(size);
  const holds = new WeakMap<PoolConnection, () => void>();
  let pool = createPool();
  let lastAnswerAt = 0;

  function acquire(priority: Priority): Promise<PoolConnection> {
    return new Promise((resolve, reject) => {
      const waiter = { since: performance.now(), fail: reject };
      waiters.add(waiter);
      void waitForLimit(priority).then((endHold) => {
        if (!waiters.has(waiter)) return endHold();
        pool.getConnection((error, raw) => {
          if (waiters.delete(waiter) && !error) {
            holds.set(raw, endHold);
            return resolve(raw);
          }
          endHold();
          if (error) reject(toDatabaseError(error));
          else raw.release();
        });
      });
    });
  }

  function giveBack(raw: PoolConnection, how: "release" | "destroy"): void {
    holds.get(raw)?.();
    holds.delete(raw);
    raw[how]();
  }

  function send(raw: PoolConnection, options: QueryOptions): Promise<unknown[]> {
    return new Promise((resolve, reject) => {
      const waiter = {
        since: performance.now(),
        fail(error: DatabaseError): void {
          if (isHostFailure(error)) {
            raw.destroy();
            listener.onFailure(error);
          }
          reject(error);
        },
      };
      waiters.add(waiter);
      raw.query(options, (error, rows, fields) => {
        if (!waiters.delete(waiter)) return;
        if (error) return waiter.fail(toStatementError(error, options.sql));
        lastAnswerAt = performance.now();
        // A Galera node outside the quorum still answers what reads no table.
        if (fields && prepared.has(raw)) listener.onAnswer();
        resolve([rows, fields]);
      });
    });
  }

  async function prepare(raw: PoolConnection): Promise<Connection> {
    let rows: unknown;
    for (const sql of SESSION_SETUP) [rows] = await send(raw, { sql });
    if (Array.isArray(rows) && rows.length > 0) await send(raw, { sql: GALERA_SETUP });
    const connection: Connection = {
      query: (options, values = []) => send(raw, { ...options, values }),
      release: () => giveBack(raw, "release"),
      destroy: () => giveBack(raw, "destroy"),
    };
    prepared.set(raw, connection);
    return connection;
  }

  function failWaiters(): void {
    const stuck = [...waiters];
    waiters.clear();
    for (const waiter of stuck) waiter.fail(new DatabaseError("NO_ANSWER", true));
  }

  return {
    url,
    async connect(priority) {
      const raw = await acquire(priority);
      return (
        prepared.get(raw) ??
        prepare(raw).catch((error: unknown) => {
          giveBack(raw, "destroy");
          throw error;
        })
      );
    },
    waitingSince: () => waiters.values().next().value?.since,
    lastAnswerAt: () => lastAnswerAt,
    abandon() {
      pool.end(() => {});
      pool = createPool();
      failWaiters();
    },
    close: () => new Promise((closed) => pool.end(() => closed())),
  };
}
