import { randomBytes } from "node:crypto";
import { connectOnce } from "@/platform/db/connect";
import { migrateDatabase } from "@/platform/db/migrate";

export type TestDatabase = { url: string; drop(): Promise<void> };

/** A new, migrated database on the test run's server. */
export async function createTestDatabase(): Promise<TestDatabase> {
  const database = await createEmptyDatabase();
  await migrateDatabase(database.url);
  return database;
}

/** A new database with no tables, and latin1 as its charset, like a bare server's. */
export async function createEmptyDatabase(): Promise<TestDatabase> {
  const serverUrl = process.env.TEST_DATABASE_URL;
  if (!serverUrl) throw new Error("No test database: the global set-up has not run.");
  const name = `portero_test_${randomBytes(6).toString("hex")}`;
  await runStatement(serverUrl, `CREATE DATABASE ${name} CHARACTER SET latin1`);
  const url = new URL(serverUrl);
  url.pathname = `/${name}`;
  return { url: url.href, drop: () => runStatement(serverUrl, `DROP DATABASE IF EXISTS ${name}`) };
}

async function runStatement(url: string, sql: string): Promise<void> {
  const connection = await connectOnce(url);
  await connection.query(sql).finally(() => connection.end());
}
