import { expect, onTestFinished, test } from "vitest";
import { createEmptyDatabase } from "@/testing/database";
import { connectOnce, selectRows } from "./connect";
import { isMigrated, migrateDatabase } from "./migrate";

const first = {
  tag: "0000_first",
  hash: "a",
  statements: [
    "CREATE TABLE a (id int PRIMARY KEY, name text)",
    "INSERT INTO a VALUES (1, '日本語 🙂')",
    "CREATE TABLE b (id int PRIMARY KEY)",
    "ALTER TABLE b ADD CONSTRAINT b_a FOREIGN KEY (id) REFERENCES a (id)",
  ],
};
const second = { tag: "0001_second", hash: "b", statements: ["ALTER TABLE a ADD note text"] };

async function setUp() {
  const { url, drop } = await createEmptyDatabase();
  const connection = await connectOnce(url);
  onTestFinished(() => connection.end().then(drop));
  return { url, drop, query: (sql: string) => selectRows(connection, sql) };
}

test("applies each migration once when several nodes start together", async () => {
  const { url, query } = await setUp();
  const applied = await Promise.all([1, 2, 3, 4].map(() => migrateDatabase(url, [first, second])));
  expect(applied.flat()).toEqual(["0000_first", "0001_second"]);
  expect(await query("SELECT * FROM a")).toEqual([{ id: 1, name: "日本語 🙂", note: null }]);
});

test("creates a database that does not exist", async () => {
  const { url, drop } = await setUp();
  await drop();
  expect(await migrateDatabase(url, [first])).toEqual(["0000_first"]);
});

test("resumes at the statement that failed, and never takes another's table for its own", async () => {
  const { url, query } = await setUp();
  await query("CREATE TABLE b (other int)");
  for (const _attempt of [1, 2]) {
    await expect(migrateDatabase(url, [first])).rejects.toThrow(
      /0000_first stopped at statement 3 of 4 .*already exists.*portero migrate/,
    );
  }
  await query("DROP TABLE b");
  expect(await migrateDatabase(url, [first])).toEqual(["0000_first"]);
  expect(await query("SELECT id FROM a")).toEqual([{ id: 1 }]);
});

test.each([2, 3])("resumes when statement %i took effect but was not recorded", async (index) => {
  const { url, query } = await setUp();
  await migrateDatabase(url, [{ ...first, statements: first.statements.slice(0, index + 1) }]);
  await query(`UPDATE portero_migrations SET done = ${index}, total = 4, in_flight = true`);
  expect(await migrateDatabase(url, [first, second])).toEqual(["0000_first", "0001_second"]);
});

test("takes over the lock of a process that died", async () => {
  const { url, query } = await setUp();
  await migrateDatabase(url, [first]);
  await query("INSERT INTO portero_migration_lock VALUES (1, 'dead', 7)");
  expect(await migrateDatabase(url, [first, second])).toEqual(["0001_second"]);
});

test("refuses a newer database and an edited migration", async () => {
  const { url } = await setUp();
  await migrateDatabase(url, [first, second]);
  await expect(migrateDatabase(url, [first])).rejects.toThrow(/newer than this Portero.*0001_sec/);
  await expect(migrateDatabase(url, [{ ...first, hash: "c" }, second])).rejects.toThrow(
    /0000_first has changed/,
  );
});

test("is migrated only once every shipped migration has finished", async () => {
  const { url, query } = await setUp();
  expect(await isMigrated(query)).toBe(false);
  await migrateDatabase(url);
  expect(await isMigrated(query)).toBe(true);
  await query("UPDATE portero_migrations SET done = done - 1");
  expect(await isMigrated(query)).toBe(false);
});
