import type { Connection } from "mysql2/promise";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { shippedMigrations } from "@/platform/db/migration-files";

/** Finds `users` in "CREATE TABLE `users`" or "RENAME TABLE `old` TO `users`". */
const NEW_TABLE_NAME = /(?:CREATE TABLE|RENAME TABLE `\w+` TO) `(\w+)`/gi;

/**
 * A connection that reads values as the server's own text, so no time zone or rounding changes one.
 */
export async function connectForCopying(url: string): Promise<Connection> {
  const connection = await connectOnce(url, {
    dateStrings: true,
    jsonStrings: true,
    supportBigNumbers: true,
    bigNumberStrings: true,
  });
  // Strict, and without NO_BACKSLASH_ESCAPES, under which the driver's quoting would not hold.
  await connection.query("SET SESSION time_zone = '+00:00', sql_mode = 'STRICT_ALL_TABLES'");
  return connection;
}

export async function listTables(connection: Connection): Promise<string[]> {
  const rows = await selectRows<Record<string, string>>(connection, "SHOW TABLES");
  return rows.flatMap((row) => Object.values(row)).sort();
}

/** The tables that migrations made. Those of another program in the database are left alone. */
export async function listPorteroTables(connection: Connection): Promise<string[]> {
  const sql = shippedMigrations().flatMap(({ statements }) => statements);
  const created = new Set([...sql.join("\n").matchAll(NEW_TABLE_NAME)].map((match) => match[1]));
  return (await listTables(connection)).filter((table) => created.has(table));
}

/** The table's columns, except generated ones, which cannot be written. */
export async function listColumns(connection: Connection, table: string): Promise<string[]> {
  type Column = { Field: string; Extra: string };
  const columns = await selectRows<Column>(connection, "SHOW COLUMNS FROM ??", [table]);
  return columns.filter(({ Extra }) => !/VIRTUAL|STORED/.test(Extra)).map(({ Field }) => Field);
}
