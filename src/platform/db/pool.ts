import mysql, { type Pool, type PoolConnection, type QueryOptions } from "mysql2";
import { DatabaseError, toDatabaseError } from "./errors";

/** What Drizzle needs of a driver. */
export type Queryable = { query(options: QueryOptions, values?: unknown[]): Promise<unknown[]> };
export type Connection = Queryable & { release(): void; destroy(): void };
export type ConnectionPool = { connect(): Promise<Connection>; close(): Promise<void> };

const WATCH_INTERVAL_MS = 500;
const SLOW_AFTER_MS = 750;
const PROBE_TIMEOUT_MS = 2000;

// Galera needs `wsrep_sync_wait` for a read to see another node's last commit.
const SESSION_SETUP = [
  "SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED",
  "SET SESSION time_zone = '+00:00', innodb_lock_wait_timeout = 20, sql_mode = 'STRICT_ALL_TABLES,ONLY_FULL_GROUP_BY'",
  "SHOW VARIABLES LIKE 'wsrep_sync_wait'",
];

type Waiter = { since: number; fail(error: DatabaseError): void };
type Server = { url: string; pool: Pool; waiters: Set<Waiter>; probing: boolean };

/**
 * Connections to the first of `urls` that answers. A slow statement is left to finish, but a
 * server that cannot answer a fresh connection either is frozen, and all who wait on it fail.
 */
export function openPool(urls: string[], size: number): ConnectionPool {
  const servers: Server[] = urls.map((url) => ({
    url,
    pool: mysql.createPool({ ...connectionOptions(url), connectionLimit: size }),
    waiters: new Set(),
    probing: false,
  }));
  const known = new WeakMap<PoolConnection, Connection>();
  const watchdog = setInterval(() => servers.forEach(failIfFrozen), WATCH_INTERVAL_MS).unref();

  function demote(server: Server): void {
    servers.push(...servers.splice(servers.indexOf(server), 1));
  }

  async function connectTo(server: Server): Promise<Connection> {
    const raw = await acquire(server);
    const ready = known.get(raw);
    if (ready) return ready;
    const connection = wrap(server, raw, () => demote(server));
    await prepareSession(connection).catch((error: unknown) => {
      connection.destroy();
      throw error;
    });
    known.set(raw, connection);
    return connection;
  }

  return {
    async connect() {
      let failure: unknown;
      for (const server of [...servers]) {
        try {
          return await connectTo(server);
        } catch (error) {
          failure = error;
          demote(server);
        }
      }
      throw new DatabaseError(toDatabaseError(failure).code, true);
    },
    async close() {
      clearInterval(watchdog);
      await Promise.all(servers.map(({ pool }) => new Promise((done) => pool.end(done))));
    },
  };
}

function connectionOptions(uri: string): mysql.ConnectionOptions {
  return { uri, charset: "utf8mb4", timezone: "Z", connectTimeout: 10_000, enableKeepAlive: true };
}

async function prepareSession(connection: Queryable): Promise<void> {
  let rows: unknown;
  for (const sql of SESSION_SETUP) [rows] = await connection.query({ sql });
  if (Array.isArray(rows) && rows.length > 0) {
    await connection.query({ sql: "SET SESSION wsrep_sync_wait = 1" });
  }
}

function acquire(server: Server): Promise<PoolConnection> {
  return new Promise((resolve, reject) => {
    const waiter = { since: performance.now(), fail: reject };
    server.waiters.add(waiter);
    server.pool.getConnection((error, raw) => {
      const stillWanted = server.waiters.delete(waiter);
      if (error) reject(toDatabaseError(error));
      else if (stillWanted) resolve(raw);
      else raw.release();
    });
  });
}

function wrap(server: Server, raw: PoolConnection, onUnavailable: () => void): Connection {
  return {
    release: () => raw.release(),
    destroy: () => raw.destroy(),
    query: (options, values = []) =>
      new Promise((resolve, reject) => {
        const waiter = {
          since: performance.now(),
          fail(error: DatabaseError): void {
            if (error.unavailable) {
              raw.destroy();
              onUnavailable();
            }
            reject(error);
          },
        };
        server.waiters.add(waiter);
        raw.query({ ...options, values }, (error, rows, fields) => {
          server.waiters.delete(waiter);
          if (error) waiter.fail(toDatabaseError(error));
          else resolve([rows, fields]);
        });
      }),
  };
}

async function failIfFrozen(server: Server): Promise<void> {
  const [oldest] = server.waiters;
  if (server.probing || !oldest || performance.now() - oldest.since < SLOW_AFTER_MS) return;
  server.probing = true;
  const alive = await answers(server.url);
  server.probing = false;
  // If the oldest has had its answer meanwhile, it was this process that stood still.
  if (alive || !server.waiters.has(oldest)) return;
  const stuck = [...server.waiters];
  server.waiters.clear();
  for (const waiter of stuck) waiter.fail(new DatabaseError("NO_ANSWER", true));
}

/** A refusal is an answer too. */
function answers(url: string): Promise<boolean> {
  return new Promise((resolve) => {
    const probe = mysql.createConnection(connectionOptions(url));
    const timer = setTimeout(() => {
      probe.destroy();
      resolve(false);
    }, PROBE_TIMEOUT_MS);
    probe.on("error", () => {});
    probe.ping((error) => {
      clearTimeout(timer);
      probe.end(() => {});
      resolve(!error || (error.errno ?? 0) > 0);
    });
  });
}
