import type { Connection } from "mysql2/promise";
import { selectRows } from "@/platform/db/connect";
import { finishUserDeletions } from "@/platform/db/deleted-users";
import {
  createDatabaseIfMissing,
  listAppliedMigrations,
  MIGRATIONS_TABLE,
  migrateDatabase,
} from "@/platform/db/migrate";
import { type Migration, shippedMigrations } from "@/platform/db/migration-files";
import { OperatorError } from "@/platform/operator-error";
import { type Header, newerBackupError, readBatches, readHeader } from "./format";
import { connectForCopying, listPorteroTables, listTables } from "./tables";

// Statements that sign everyone out and drop queued mail, which would repeat old notices and dead
// links. They run on the backup's own schema, in the transaction that loads it, so that a restore
// which is cut off never leaves a browser session alive.
const END_ALL_ACCESS = [
  "UPDATE browser_sessions SET ended_at = ?, end_reason = 'restored' WHERE ended_at IS NULL",
  "UPDATE device_tokens SET revoked_at = ?, revoke_reason = 'restored' WHERE revoked_at IS NULL",
  "DELETE FROM pending_sign_ins",
  "DELETE FROM links",
  "DELETE FROM mail_outbox WHERE status = 'queued'",
];
/** A key that was revoked after the backup would otherwise work again. An older backup has none. */
const END_API_KEYS =
  "UPDATE api_keys SET revoked_at = ?, revoke_reason = 'restored' WHERE revoked_at IS NULL";
/** Has the apps that those sessions had entered told. An older backup lacks the table. */
const REQUEST_LOGOUTS =
  "INSERT INTO logout_check_requests (user_id) SELECT NULL FROM browser_sessions WHERE logout_check_at IS NOT NULL LIMIT 1";

/**
 * Fills a database that has no users, and upgrades the data if the backup is from an older release.
 * Returns the number of rows.
 */
export async function restoreBackup(url: string, file: string, now: Date): Promise<number> {
  const migrations = findMigrationsOf(await readHeader(file));
  // A first pass, so that a damaged file is refused before anything is touched.
  let rowCount = 0;
  for await (const { rows } of readBatches(file)) rowCount += rows.length;

  await createDatabaseIfMissing(url);
  const connection = await connectForCopying(url);
  try {
    // Tables come in the order of their names, not of their references.
    await connection.query("SET SESSION foreign_key_checks = 0");
    await clearUnusedInstallation(connection);
    await migrateDatabase(url, migrations);
    await loadRows(connection, file, now);
    await migrateDatabase(url);
    // The backup may have been written while a deleted user's data was being removed.
    await connection.query("SET SESSION foreign_key_checks = 1");
    await finishUserDeletions(connection);
  } finally {
    connection.destroy();
  }
  return rowCount;
}

function findMigrationsOf(header: Header): Migration[] {
  return header.migrations.map(({ tag, hash }) => {
    const migration = shippedMigrations().find((shipped) => shipped.tag === tag);
    if (!migration) throw newerBackupError(header);
    if (migration.hash === hash) return migration;
    throw new OperatorError(
      `The backup was made with a different migration ${tag} than this Portero has.`,
    );
  });
}

/**
 * Drops the tables of an installation without users, which a first start has made. Refuses any
 * other.
 */
async function clearUnusedInstallation(connection: Connection): Promise<void> {
  const tables = await listPorteroTables(connection);
  const isPortero = (await listTables(connection)).includes(MIGRATIONS_TABLE);
  if (!isPortero && tables.length === 0) return;
  const users = tables.includes("users")
    ? await selectRows(connection, "SELECT 1 FROM users LIMIT 1")
    : [];
  if (!isPortero || users.length > 0) {
    throw new OperatorError(
      "The database is not empty, so nothing was restored: set DATA_DIR to a new directory, or DATABASE_URL to a new database.",
    );
  }
  // The tables of a newer release, or of a migration that hit another program's, are not ours to drop.
  await listAppliedMigrations(connection);
  await connection.query("DROP TABLE ??", [[...tables, MIGRATIONS_TABLE]]);
}

async function loadRows(connection: Connection, file: string, now: Date): Promise<void> {
  const tables = await listPorteroTables(connection);
  await connection.beginTransaction();
  // Rows that a migration put there are in the backup too.
  for (const table of tables) await connection.query("DELETE FROM ??", [table]);
  for await (const { table, columns, rows } of readBatches(file)) {
    if (!tables.includes(table))
      throw new OperatorError(`The backup has an unknown table, ${table}.`);
    await connection.query("INSERT INTO ?? (??) VALUES ?", [table, columns, rows]);
  }
  const instant = now.toISOString().replace("T", " ").replace("Z", "");
  for (const sql of END_ALL_ACCESS) await connection.query(sql, [instant]);
  if (tables.includes("api_keys")) await connection.query(END_API_KEYS, [instant]);
  if (tables.includes("logout_check_requests")) await connection.query(REQUEST_LOGOUTS);
  await connection.commit();
}
