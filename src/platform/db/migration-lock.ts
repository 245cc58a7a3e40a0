import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import type { Connection, ResultSetHeader } from "mysql2/promise";
import { SECOND_MS } from "@/platform/clock";
import { OperatorError } from "@/platform/operator-error";
import { connectOnce, errorNumber, selectRows } from "./connect";

// The migration lock is a row, which replicates, because GET_LOCK holds on one Galera node only.
// Its holder keeps raising a counter, and a counter that stops means that the holder has died. No
// clocks have to agree.

const MIGRATION_LOCK_TABLE = "portero_migration_lock";

const BEAT_MS = SECOND_MS;
const POLL_MS = 100;
// Polls without a heartbeat before the lock is taken over. Not a time, as Galera can stall both.
const POLLS_UNTIL_STALE = 80;
const DUPLICATE_OR_DEADLOCK = [1062, 1213];

type Lock = { holder: string; beats: number };

/** `work` gets a function that throws if the lock has been lost, to call before each step. */
export async function withMigrationLock<T>(
  url: string,
  work: (assertHeld: () => Promise<void>) => Promise<T>,
): Promise<T> {
  const connection = await connectOnce(url);
  const holder = randomUUID();
  const beat = (): Promise<boolean> =>
    tryWrite(connection, `UPDATE ${MIGRATION_LOCK_TABLE} SET beats = beats + 1 WHERE holder = ?`, [
      holder,
    ]);
  let timer: NodeJS.Timeout | undefined;
  try {
    await acquire(connection, holder);
    timer = setInterval(() => beat().catch(() => undefined), BEAT_MS);
    return await work(async () => {
      // A beat can be the victim of a Galera conflict while the lock is still held.
      if ((await beat()) || (await beat())) return;
      throw new OperatorError("Another process took over the migration: run this again.");
    });
  } finally {
    clearInterval(timer);
    await connection
      .query(`DELETE FROM ${MIGRATION_LOCK_TABLE} WHERE holder = ?`, [holder])
      .catch(() => undefined);
    await connection.end().catch(() => undefined);
  }
}

async function acquire(connection: Connection, holder: string): Promise<void> {
  await connection.query(`CREATE TABLE IF NOT EXISTS ${MIGRATION_LOCK_TABLE} (
    id int PRIMARY KEY, holder char(36) NOT NULL, beats int NOT NULL) ENGINE = InnoDB`);
  const insert = `INSERT INTO ${MIGRATION_LOCK_TABLE} VALUES (1, ?, 0)`;
  let seen: Lock | undefined;
  let stillPolls = 0;
  while (!(await tryWrite(connection, insert, [holder]))) {
    const [lock] = await selectRows<Lock>(connection, `SELECT * FROM ${MIGRATION_LOCK_TABLE}`);
    stillPolls = lock?.holder === seen?.holder && lock?.beats === seen?.beats ? stillPolls + 1 : 0;
    seen = lock;
    if (lock && stillPolls >= POLLS_UNTIL_STALE) {
      const remove = `DELETE FROM ${MIGRATION_LOCK_TABLE} WHERE holder = ? AND beats = ?`;
      await tryWrite(connection, remove, [lock.holder, lock.beats]);
    }
    await sleep(POLL_MS);
  }
}

async function tryWrite(connection: Connection, sql: string, values: unknown[]): Promise<boolean> {
  try {
    const [result] = await connection.query<ResultSetHeader>(sql, values);
    return result.affectedRows === 1;
  } catch (error) {
    if (DUPLICATE_OR_DEADLOCK.includes(errorNumber(error) ?? 0)) return false;
    throw error;
  }
}
