import { randomUUID } from "node:crypto";
import { createWriteStream, existsSync, rmSync } from "node:fs";
import { rename } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { createGzip } from "node:zlib";
import type { Connection as StreamingConnection } from "mysql2";
import type { Connection } from "mysql2/promise";
import { waitForCluster } from "@/platform/db/connect";
import { listAppliedMigrations } from "@/platform/db/migrate";
import { OperatorError } from "@/platform/operator-error";
import { readVersion } from "@/platform/package-root";
import { readDatabaseFingerprint } from "@/platform/secret-check";
import { encodeCell, FORMAT, FORMAT_VERSION, type Header, type Line } from "./format";
import { connectForCopying, listColumns, listPorteroTables } from "./tables";

export type BackupSummary = { tableCount: number; rowCount: number };

const CHUNK_CHARACTERS = 64 * 1024;

/** Copies every table as of one instant, blocking no writer. The file appears whole or not at all. */
export async function writeBackup(url: string, file: string, now: Date): Promise<BackupSummary> {
  const connection = await connectForCopying(url);
  const draft = `${file}.${randomUUID().slice(0, 8)}.partial`;
  const removeDraft = (): void => rmSync(draft, { force: true });
  // Ctrl-C ends the process without waiting for this function.
  process.once("exit", removeDraft);
  try {
    await waitForCluster(connection);
    await connection.query("SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ");
    await connection.query("START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY");
    const header = await describeDatabase(connection, now);
    const tables = await listPorteroTables(connection);
    const summary = { tableCount: tables.length, rowCount: 0 };
    await pipeline(
      joinLines(streamLines(connection, header, tables, summary)),
      createGzip(),
      createWriteStream(draft, { flags: "wx", mode: 0o600, flush: true }),
    );
    await rename(draft, file);
    return summary;
  } catch (error) {
    const { code, path, syscall } = error as NodeJS.ErrnoException;
    const isFileError = path !== undefined || code === "ENOSPC" || syscall === "fsync";
    throw isFileError ? new OperatorError(`${file} cannot be written (${code}).`) : error;
  } finally {
    connection.destroy();
    process.off("exit", removeDraft);
    if (existsSync(draft)) removeDraft();
  }
}

async function describeDatabase(connection: Connection, now: Date): Promise<Header> {
  const migrations = await listAppliedMigrations(connection);
  if (migrations.length === 0) {
    throw new OperatorError("The database holds no Portero data: check DATA_DIR and DATABASE_URL.");
  }
  return {
    format: FORMAT,
    formatVersion: FORMAT_VERSION,
    porteroVersion: readVersion(),
    createdAt: now.toISOString(),
    migrations: migrations.map(({ tag, hash }) => ({ tag, hash })),
    secretFingerprint: await readDatabaseFingerprint(connection),
  };
}

async function* streamLines(
  connection: Connection,
  header: Header,
  tables: string[],
  summary: BackupSummary,
): AsyncGenerator<Header | Line> {
  // Only the callback connection under the promise one can stream.
  const streaming = (connection as unknown as { connection: StreamingConnection }).connection;
  yield header;
  for (const table of tables) {
    const columns = await listColumns(connection, table);
    yield { table, columns };
    const query = { sql: "SELECT ?? FROM ??", values: [columns, table], rowsAsArray: true };
    const rows = streaming.query(query).stream();
    // The driver tells the connection of its loss, and would leave the stream waiting.
    const fail = (error: Error): unknown => rows.destroy(error);
    streaming.once("error", fail);
    for await (const row of rows) {
      summary.rowCount++;
      yield row.map(encodeCell);
    }
    streaming.off("error", fail);
  }
  yield { rowCount: summary.rowCount };
}

async function* joinLines(lines: AsyncIterable<unknown>): AsyncGenerator<string> {
  let chunk = "";
  for await (const line of lines) {
    chunk += `${JSON.stringify(line)}\n`;
    if (chunk.length < CHUNK_CHARACTERS) continue;
    yield chunk;
    chunk = "";
  }
  yield chunk;
}
