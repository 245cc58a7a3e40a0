import { join } from "node:path";
import { connectOnce } from "@/platform/db/connect";
import { MIGRATIONS_TABLE, migrateDatabase } from "@/platform/db/migrate";
import { type Migration, readMigrations } from "@/platform/db/migration-files";
import { OperatorError } from "@/platform/operator-error";
import { packageRoot } from "@/platform/package-root";

export const MIGRATIONS_DIR: string = join(packageRoot, "drizzle");

/** Reads drizzle/. Throws while the newest migration is blank, as `generate --custom` leaves it. */
export function readWrittenMigrations(): Migration[] {
  let migrations: Migration[];
  try {
    migrations = readMigrations(MIGRATIONS_DIR);
  } catch (error) {
    throw new OperatorError(
      `The migrations cannot be read (${(error as Error).message}): drizzle/meta/_journal.json must list the files in drizzle/.`,
    );
  }
  const newest = migrations.at(-1);
  if (newest?.statements.every((sql) => sql.replace(/^--.*/gm, "").trim() === "")) {
    throw new OperatorError(`Migration ${newest.tag} is empty: waiting for its SQL.`);
  }
  return migrations;
}

export async function applyMigrations(url: string, migrations: Migration[]): Promise<void> {
  try {
    await forgetUnstartedMigrations(url);
    const applied = await migrateDatabase(url, migrations);
    for (const tag of applied) console.log(`Applied migration ${tag}`);
  } catch (error) {
    throw new OperatorError(
      `${(error as Error).message}\nThe server is stopped until the migrations apply. Save a change in drizzle/ to try again, or empty the database with \`npm run dev:reset\`.`,
    );
  }
}

/** Forgets migrations whose first statement failed. They changed nothing, so may be corrected. */
async function forgetUnstartedMigrations(url: string): Promise<void> {
  // The database or the table may not exist yet. The migration reports any other failure.
  const connection = await connectOnce(url).catch(() => undefined);
  await connection
    ?.query(`DELETE FROM ${MIGRATIONS_TABLE} WHERE done = 0 AND total > 0 AND NOT in_flight`)
    .catch(() => undefined);
  await connection?.end();
}
