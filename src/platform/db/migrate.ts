import type { Connection } from "mysql2/promise";
import { OperatorError } from "@/platform/operator-error";
import { connectOnce, errorNumber, selectRows, waitForCluster } from "./connect";
import { finishUserDeletions } from "./deleted-users";
import { type Migration, shippedMigrations } from "./migration-files";
import { withMigrationLock } from "./migration-lock";

// MySQL cannot roll back a schema change, so progress is recorded after every statement.

export const MIGRATIONS_TABLE = "portero_migrations";

type Progress = { tag: string; hash: string; done: number; total: number; in_flight: number };
type Query = (sql: string) => Promise<unknown[]>;

const UNKNOWN_DATABASE = 1049;
const UNKNOWN_TABLE = 1146;
// What a schema change says when it is run a second time: "already exists" or "does not exist".
const ALREADY_APPLIED = [1022, 1050, 1051, 1054, 1060, 1061, 1068, 1091, 1146, 1826, 3822];

/** Brings the database up to date, creating it if need be. Returns the migrations it applied. */
export async function migrateDatabase(
  url: string,
  migrations: Migration[] = shippedMigrations(),
): Promise<string[]> {
  await createDatabaseIfMissing(url);
  const connection = await connectOnce(url);
  try {
    await waitForCluster(connection);
    if ((await listPendingMigrations(connection, migrations)).length === 0) return [];
    return await withMigrationLock(url, async (assertHeld) => {
      await prepareDatabase(connection);
      const pending = await listPendingMigrations(connection, migrations);
      // A table that is rebuilt may have its foreign keys checked, which such rows would fail.
      await finishUserDeletions(connection).catch((error: unknown) => {
        if (errorNumber(error) !== UNKNOWN_TABLE) throw error;
      });
      for (const migration of pending) await applyMigration(connection, migration, assertHeld);
      return pending.map(({ tag }) => tag);
    });
  } catch (cause) {
    if (cause instanceof OperatorError || errorNumber(cause) === undefined) throw cause;
    throw new OperatorError(`The database refused to be migrated (${(cause as Error).message}).`);
  } finally {
    await connection.end().catch(() => undefined);
  }
}

/** True also when a newer node has gone further, so that old nodes serve during an upgrade. */
export async function isMigrated(query: Query): Promise<boolean> {
  const finished = (await readProgress(query)).filter((row) => row.done === row.total);
  return shippedMigrations().every(({ tag }) => finished.some((row) => row.tag === tag));
}

/** Throws if the database was written by a newer or a different Portero. */
export async function listPendingMigrations(
  connection: Connection,
  migrations: Migration[] = shippedMigrations(),
): Promise<Migration[]> {
  const progress = await readProgress((sql) => selectRows(connection, sql));
  for (const { tag, hash } of progress) {
    const known = migrations.find((migration) => migration.tag === tag);
    if (!known) {
      throw new OperatorError(
        `The database is newer than this Portero (it has migration ${tag}): upgrade Portero, or restore an older backup into an empty database.`,
      );
    }
    if (known.hash !== hash) {
      throw new OperatorError(
        `Migration ${tag} has changed since it was applied to this database: put the original file back, or use an empty database.`,
      );
    }
  }
  return migrations.filter(
    ({ tag }) => !progress.some((row) => row.tag === tag && row.done === row.total),
  );
}

/** Throws if the schema is between two versions, or is not one that this Portero knows. */
export async function listAppliedMigrations(connection: Connection): Promise<Migration[]> {
  const pending = await listPendingMigrations(connection);
  const progress = await readProgress((sql) => selectRows(connection, sql));
  const unfinished = progress.find(
    (row) => row.done < row.total && (row.done > 0 || row.in_flight),
  );
  if (unfinished) {
    throw new OperatorError(
      `Migration ${unfinished.tag} is unfinished: run \`portero migrate\` first.`,
    );
  }
  return shippedMigrations().filter((migration) => !pending.includes(migration));
}

async function readProgress(query: Query): Promise<Progress[]> {
  try {
    return (await query(`SELECT * FROM ${MIGRATIONS_TABLE}`)) as Progress[];
  } catch (error) {
    if (errorNumber(error) === UNKNOWN_TABLE) return [];
    throw error;
  }
}

export async function createDatabaseIfMissing(url: string): Promise<void> {
  try {
    await (await connectOnce(url)).end();
  } catch (error) {
    if (errorNumber(error) !== UNKNOWN_DATABASE) throw error;
    const serverUrl = new URL(url);
    const name = decodeURIComponent(serverUrl.pathname.slice(1));
    serverUrl.pathname = "/";
    const server = await connectOnce(serverUrl.href);
    await server
      .query("CREATE DATABASE IF NOT EXISTS ??", [name])
      .catch(() => Promise.reject(error))
      .finally(() => server.end());
  }
}

async function prepareDatabase(connection: Connection): Promise<void> {
  // Tables inherit these, and a bare server's default is latin1.
  if ((await readProgress((sql) => selectRows(connection, sql))).length === 0) {
    await connection.query("ALTER DATABASE CHARACTER SET utf8mb4 COLLATE utf8mb4_unicode_ci");
  }
  await connection.query("SET SESSION default_storage_engine = InnoDB");
  await connection.query(`CREATE TABLE IF NOT EXISTS ${MIGRATIONS_TABLE} (
    tag varchar(190) PRIMARY KEY, hash char(64) NOT NULL,
    done int NOT NULL, total int NOT NULL, in_flight boolean NOT NULL)`);
}

async function applyMigration(
  connection: Connection,
  { tag, hash, statements }: Migration,
  assertHeld: () => Promise<void>,
): Promise<void> {
  const record = (done: number, inFlight: boolean): Promise<unknown> =>
    connection.query(`REPLACE INTO ${MIGRATIONS_TABLE} VALUES (?)`, [
      [tag, hash, done, statements.length, inFlight],
    ]);
  const progress = await readProgress((sql) => selectRows(connection, sql));
  const before = progress.find((row) => row.tag === tag);
  if (!before) await record(0, false);

  for (const [index, statement] of statements.entries()) {
    if (index < (before?.done ?? 0)) continue;
    const wasCutOff = Boolean(before?.in_flight) && index === before?.done;
    await assertHeld();
    // A data change commits with its record. A schema change commits the "in flight" mark as it
    // begins, which tells the next run that it may have taken effect.
    await connection.beginTransaction();
    await record(index, true);
    try {
      await connection.query(statement);
    } catch (error) {
      if (!wasCutOff || !isAlreadyApplied(error)) {
        await connection
          .rollback()
          .then(() => record(index, wasCutOff))
          .catch(() => undefined);
        throw new OperatorError(
          `Migration ${tag} stopped at statement ${index + 1} of ${statements.length} (${(error as Error).message}): mend the cause and run \`portero migrate\` to resume there.`,
        );
      }
    }
    await record(index + 1, false);
    await connection.commit();
  }
}

function isAlreadyApplied(error: unknown): boolean {
  // MariaDB reports a second foreign key of one name as a storage error.
  return ALREADY_APPLIED.includes(errorNumber(error) ?? 0) || /errno: 121\b/.test(String(error));
}
