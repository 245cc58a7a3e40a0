import { setTimeout as sleep } from "node:timers/promises";
import { drizzle, type MySql2Database } from "drizzle-orm/mysql2";
import type { Connection as Mysql2Connection } from "mysql2/promise";
import type { Priority } from "./connection-limits";
import { DatabaseError, findDatabaseError, isConflict, isHostFailure, wasNotBegun } from "./errors";
import type { Connection, ConnectionPool, Queryable } from "./pool";

/** Use `transaction` from the platform instead of Drizzle's own, which does not retry. */
export type Db = Omit<MySql2Database, "transaction"> & { driver: Queryable };

/** Work calls `mayTakeEffect` before the statement that would make it permanent. */
type Work<Result> = (connection: Connection, mayTakeEffect: () => void) => Promise<Result>;

const MAX_CONFLICTS = 25;
/**
 * How long other servers are tried: enough for Galera to drop a node, and less than a lock wait.
 */
const FAILOVER_WITHIN_MS = 15_000;
/** Matches a statement that only reads, such as `select …` or `(SELECT …) UNION …`. */
const READ = /^\s*\(*(select|show)\b/i;

function toDrizzle(driver: Queryable): Db {
  // Drizzle calls nothing but `query` on a client, outside its own transactions and iterators.
  // Its `typeCast` only asks for dates as strings, which the driver does far faster by an option.
  const client: Queryable = {
    query: ({ sql, rowsAsArray }, values) =>
      driver.query({ sql, rowsAsArray, dateStrings: true }, values),
  };
  const db = drizzle({ client: client as unknown as Mysql2Connection, casing: "snake_case" });
  return Object.assign(db, { driver });
}

/**
 * Runs `work` again after a conflict, and on the next server after a failure that cannot have
 * left anything behind. A write whose fate is unknown is never repeated.
 */
async function withConnection<Result>(
  pool: ConnectionPool,
  priority: Priority,
  work: Work<Result>,
): Promise<Result> {
  const startedAt = performance.now();
  let conflicts = 0;
  let failovers = 0;
  for (;;) {
    const connection = await pool.connect(priority);
    let inDoubt = false;
    try {
      return await work(connection, () => {
        inDoubt = true;
      });
    } catch (error) {
      const failure = findDatabaseError(error);
      if (failure && isConflict(failure)) {
        if (++conflicts === MAX_CONFLICTS) throw new DatabaseError(failure.code, true);
        pool.retries.conflict++;
      } else {
        const harmless = failure?.unavailable && (!inDoubt || wasNotBegun(failure));
        const late = performance.now() - startedAt > FAILOVER_WITHIN_MS;
        if (!harmless || late || ++failovers > pool.hosts.length) throw error;
        pool.retries.failover++;
      }
    } finally {
      connection.release();
    }
    await sleep(Math.random() * Math.min(2 ** conflicts, 100));
  }
}

/** The database outside a transaction: each statement commits by itself. */
export function createDb(pool: ConnectionPool, priority: Priority = "ordinary"): Db {
  return toDrizzle({
    query: (options, values) =>
      withConnection(pool, priority, (connection, mayTakeEffect) => {
        if (!READ.test(options.sql)) mayTakeEffect();
        return connection.query(options, values);
      }),
  });
}

const dbByConnection = new WeakMap<Connection, Db>();

export function runTransaction<Result>(
  pool: ConnectionPool,
  work: (db: Db) => Promise<Result>,
  priority: Priority = "ordinary",
): Promise<Result> {
  return withConnection(pool, priority, async (connection, mayTakeEffect) => {
    const db = dbByConnection.get(connection) ?? toDrizzle(connection);
    dbByConnection.set(connection, db);
    await connection.query({ sql: "BEGIN" });
    try {
      const result = await work(db);
      mayTakeEffect();
      await connection.query({ sql: "COMMIT" });
      return result;
    } catch (error) {
      const failure = findDatabaseError(error);
      // After a failure of its server the connection is closed, which rolls back too.
      if (failure && isHostFailure(failure)) connection.destroy();
      else await connection.query({ sql: "ROLLBACK" }).catch(() => connection.destroy());
      throw error;
    }
  });
}
