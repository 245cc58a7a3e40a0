import { setTimeout as sleep } from "node:timers/promises";
import { drizzle, type MySql2Database } from "drizzle-orm/mysql2";
import type { Connection as Mysql2Connection } from "mysql2/promise";
import { isConflict } from "./errors";
import type { Connection, ConnectionPool, Queryable } from "./pool";

/** Use `transaction` from the platform instead of Drizzle's own, which does not retry. */
export type Db = Omit<MySql2Database, "transaction">;

const MAX_ATTEMPTS = 25;

function toDrizzle(client: Queryable): Db {
  // Drizzle calls nothing but `query` on a client, outside its own transactions and iterators.
  return drizzle({ client: client as unknown as Mysql2Connection, casing: "snake_case" });
}

async function retryConflicts<Result>(work: () => Promise<Result>): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (attempt === MAX_ATTEMPTS || !isConflict(error)) throw error;
      await sleep(Math.random() * Math.min(2 ** attempt, 100));
    }
  }
}

async function withConnection<Result>(
  pool: ConnectionPool,
  work: (connection: Connection) => Promise<Result>,
): Promise<Result> {
  return retryConflicts(async () => {
    const connection = await pool.connect();
    try {
      return await work(connection);
    } finally {
      connection.release();
    }
  });
}

/** Each statement commits by itself. */
export function createDb(pool: ConnectionPool): Db {
  return toDrizzle({
    query: (options, values) =>
      withConnection(pool, (connection) => connection.query(options, values)),
  });
}

const dbByConnection = new WeakMap<Connection, Db>();

export function runTransaction<Result>(
  pool: ConnectionPool,
  work: (db: Db) => Promise<Result>,
): Promise<Result> {
  return withConnection(pool, async (connection) => {
    const db = dbByConnection.get(connection) ?? toDrizzle(connection);
    dbByConnection.set(connection, db);
    await connection.query({ sql: "BEGIN" });
    try {
      const result = await work(db);
      await connection.query({ sql: "COMMIT" });
      return result;
    } catch (error) {
      await connection.query({ sql: "ROLLBACK" }).catch(() => connection.destroy());
      throw error;
    }
  });
}
