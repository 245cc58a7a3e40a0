import { existsSync } from "node:fs";
import { createInterface } from "node:readline";
import type { Connection } from "mysql2/promise";
import { withDatabase } from "@/cli/database";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { tablesDir } from "@/platform/db/embedded/server-process";
import type { Config } from "@/platform/env";
import { OperatorError } from "@/platform/operator-error";
import { withDevServerPaused } from "./pause";

/**
 * Empties the private database. `npm start` in this checkout uses the same one, so it refuses
 * while that runs, and asks before it deletes any user that `portero seed` did not create.
 */
export async function resetDatabase(config: Config): Promise<void> {
  const { dataDir } = config;
  if (config.databaseUrls.length > 0) {
    throw new OperatorError(
      "Nothing was deleted: DATABASE_URL is set, and only the private database is ever reset. If that database is yours to empty, drop it with your SQL client.",
    );
  }
  if (!existsSync(tablesDir(dataDir))) return console.log(`There is no database in ${dataDir}.`);
  await withDevServerPaused(dataDir, () =>
    withDatabase(config, ({ url }) => confirmAndEmpty(url, dataDir), { exclusive: true }),
  );
  console.log(`The database in ${dataDir} is empty. \`npm run cli -- seed\` adds test users.`);
}

async function confirmAndEmpty(url: string, dataDir: string): Promise<void> {
  const connection = await connectOnce(url);
  try {
    const users = await describeRealUsers(connection);
    if (users) {
      console.log(`The database in ${dataDir} may be a real installation's: it has ${users}.`);
      const answer = await ask(`To delete all of its data for good, type "delete ${users}": `);
      if (answer !== `delete ${users}`) throw new OperatorError("Nothing was deleted.");
    }
    await connection.query("DROP DATABASE portero");
    await connection.query("CREATE DATABASE portero");
  } finally {
    await connection.end();
  }
}

/** Counts users who are not seeded, as in "3 users". Undefined only if there surely are none. */
async function describeRealUsers(connection: Connection): Promise<string | undefined> {
  if ((await selectRows(connection, "SHOW TABLES")).length === 0) return undefined;
  const sql = "SELECT count(*) AS count FROM users WHERE NOT is_seed";
  // A migration under development may have renamed the table or the column.
  const [row] = await selectRows<{ count: number }>(connection, sql).catch(() => []);
  if (!row) return "unknown users";
  if (row.count === 0) return undefined;
  return row.count === 1 ? "1 user" : `${row.count} users`;
}

/** Reads one line of answer, which is empty if the input ends first. */
async function ask(question: string): Promise<string> {
  process.stdout.write(question);
  for await (const line of createInterface({ input: process.stdin })) return line.trim();
  return "";
}
