import { randomBytes } from "node:crypto";
import mysql from "mysql2";
import { sha256 } from "@/platform/crypto";
import { DatabaseError, toDatabaseError } from "./errors";
import { connectionOptions } from "./host";

// A write probe finds out whether a server could record a revocation now. It commits one small
// write. That still fits on a full disk, so once any node has met one, it also fills a new table.
//
// No probe may roll back or grow a real table: undoing an insert can need space itself, and InnoDB
// crashes when there is none.

type Query = <Row>(sql: string, values?: unknown[]) => Promise<Row[]>;

export type ProbeOptions = {
  /** A write has found no room. Every node then probes for space, until there is some. */
  wasFull?: boolean;
  timeoutMs?: number;
  signal?: AbortSignal;
};

/** A probe's time limit. It is longer than Galera holds up writes while it drops a node. */
const TIMEOUT_MS = 10_000;
const CONNECT_TIMEOUT_MS = 3000;
const TICK_MS = 250;
/** The table that a probe for space fills and then drops. */
const SCRATCH_TABLE = "portero_space_probe";
/** Enough for InnoDB to reserve several megabytes, as it does when a large table grows. */
const SCRATCH_ROWS = 80;
/** Short enough to be stored in the row's own page, so that a refused row leaves nothing to undo. */
const SCRATCH_ROW_BYTES = 7000;
/**
 * The row of `locks` that tells other nodes of a full disk. That table is small, so the row fits.
 */
const FULL_MARKER = "storage full";
const COMMAND_DENIED = 1142;
const PROCESS_ID = randomBytes(8).toString("hex");

// `wait_timeout` frees the named locks if this connection is cut without the server noticing.
const SESSION_SETUP =
  "SET SESSION wait_timeout = 5, lock_wait_timeout = 20, innodb_lock_wait_timeout = 20";

/** Throws a `DatabaseError`, which has a `writeFault` if the server was found unable to write. */
export async function probeWrites(url: string, options: ProbeOptions = {}): Promise<void> {
  const { wasFull = false, timeoutMs = TIMEOUT_MS, signal } = options;
  // Not from the pool, which writes that hang can use up.
  const connection = mysql.createConnection({
    ...connectionOptions(url),
    connectTimeout: CONNECT_TIMEOUT_MS,
  });
  let giveUp: (error: DatabaseError) => void = () => {};
  const givenUp = new Promise<never>((_, reject) => {
    giveUp = reject;
  });
  const abort = (): void => giveUp(new DatabaseError("PROBE_STOPPED", true));
  // Counted in ticks, so that a pause of this process is not held against the server.
  let ticksLeft = timeoutMs / TICK_MS;
  const timer = setInterval(() => --ticksLeft <= 0 && giveUp(stalledError()), TICK_MS);
  signal?.addEventListener("abort", abort);
  connection.on("error", (error) => giveUp(toDatabaseError(error)));
  const query: Query = <Row>(sql: string, values?: unknown[]) =>
    new Promise<Row[]>((resolve, reject) => {
      connection.query(sql, values, (error, rows) =>
        error ? reject(toDatabaseError(error)) : resolve(rows as Row[]),
      );
    });
  try {
    await Promise.race([runProbe(query, url, wasFull), givenUp]);
  } finally {
    clearInterval(timer);
    signal?.removeEventListener("abort", abort);
    // An orderly close keeps the server's log clean, but a server that hangs would never read it.
    connection.end(() => {});
    setImmediate(() => connection.destroy());
  }
}

function stalledError(): DatabaseError {
  return new DatabaseError("WRITE_TIMEOUT", true, undefined, "writes_stalled");
}

async function runProbe(query: Query, url: string, wasFull: boolean): Promise<void> {
  const { host, pathname } = new URL(url);
  await query(SESSION_SETUP);
  // A probe that was given up can hang on in the server. More would use up its connections.
  await takeNamedLock(query, PROCESS_ID + url);

  if (wasFull) await upsertLock(query, FULL_MARKER);
  const markers = await query("SELECT name FROM locks WHERE name = ?", [FULL_MARKER]);
  if (wasFull || markers.length > 0) {
    await takeNamedLock(query, pathname);
    await fillScratchTable(query).catch((error: DatabaseError) => {
      // An account that may not create tables must not keep everybody out for good.
      if (error.errno !== COMMAND_DENIED || error.writeFault) throw error;
    });
    await query("DELETE FROM locks WHERE name = ?", [FULL_MARKER]);
  }
  // A row for each server, so that the probes of a Galera cluster's nodes do not conflict.
  await upsertLock(query, `write probe ${host}`);
}

/** Takes a GET_LOCK lock, which is held until the connection closes. */
async function takeNamedLock(query: Query, key: string): Promise<void> {
  const name = `portero probe ${sha256(key).slice(0, 32)}`;
  const [lock] = await query<{ taken: number }>("SELECT GET_LOCK(?, 20) taken", [name]).catch(
    // Some versions of Galera refuse named locks.
    (error: DatabaseError) => (error.unavailable ? Promise.reject(error) : []),
  );
  if (lock?.taken === 0) throw stalledError();
}

async function upsertLock(query: Query, name: string): Promise<void> {
  await query(
    "INSERT INTO locks (name) VALUES (?) ON DUPLICATE KEY UPDATE lock_count = lock_count + 1",
    [name.slice(0, 64)],
  );
}

async function fillScratchTable(query: Query): Promise<void> {
  const drop = () => query("DROP TABLE IF EXISTS ??", [SCRATCH_TABLE]);
  await drop();
  await query("CREATE TABLE ?? (id int PRIMARY KEY, filler varbinary(?)) ENGINE = InnoDB", [
    SCRATCH_TABLE,
    SCRATCH_ROW_BYTES,
  ]);
  try {
    // One row for each commit. Random bytes, because some disks compress.
    for (let id = 0; id < SCRATCH_ROWS; id++) {
      await query("INSERT INTO ?? VALUES (?, ?)", [
        SCRATCH_TABLE,
        id,
        randomBytes(SCRATCH_ROW_BYTES),
      ]);
    }
  } finally {
    await drop();
  }
}
