import { statSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { readMachine } from "@/platform/env";
import { createTempDir } from "@/testing/temp-dir";
import { findMariadb } from "./binary";
import { withLock } from "./claims";
import { openPrivateDatabase } from "./private-database";
import { openRunDir } from "./run-dir";
import { findServerPid } from "./server-process";

async function query(url: string, sql: string) {
  const connection = await connectOnce(url);
  return selectRows(connection, sql).finally(() => connection.end());
}

test("is shared by all who open it at once, and stopped by the last to close it", async () => {
  const dataDir = createTempDir(`with spaces & ñ/${"long".repeat(40)}`);
  const [first, ...others] = await Promise.all(
    [1, 2, 3].map(() => openPrivateDatabase({ dataDir })),
  );
  await Promise.all(others.map((database) => database.close()));
  expect(
    await query(
      first!.url,
      "SELECT @@skip_networking closed, @@innodb_flush_log_at_trx_commit flush",
    ),
  ).toEqual([{ closed: 1, flush: 1 }]);
  await query(first!.url, "CREATE TEMPORARY TABLE on_disk (id int) ENGINE = Aria");
  expect(statSync(join(dataDir, "run")).mode & 0o777).toBe(0o700);

  await first!.close();
  expect(findServerPid(dataDir)).toBeUndefined();
});

test("comes back with every commit after it is killed", async () => {
  const dataDir = createTempDir();
  const { url, close } = await openPrivateDatabase({ dataDir });
  await query(url, "CREATE TABLE kept (id int PRIMARY KEY)");
  await query(url, "INSERT INTO kept VALUES (7)");
  const killed = findServerPid(dataDir)!;
  process.kill(killed, "SIGKILL");

  const rows = await vi.waitFor(() => query(url, "SELECT id FROM kept"), { timeout: 50_000 });
  expect(rows).toEqual([{ id: 7 }]);
  expect(findServerPid(dataDir)).not.toBe(killed);
  await close();
});

test("the lock lets in one at a time", async () => {
  const runDir = openRunDir(createTempDir());
  let inside = 0;
  const enter = async () => {
    inside++;
    await new Promise((resolve) => setTimeout(resolve, 5));
    return inside--;
  };
  const counts = await Promise.all(Array.from({ length: 8 }, () => withLock(runDir, enter)));
  expect(counts).toEqual(Array(8).fill(1));
});

test("names a binary that is missing", async () => {
  const machine = { ...readMachine(), mariadbBinary: "/missing/mariadbd" };
  await expect(findMariadb({ machine })).rejects.toThrow("MARIADB_BINARY names /missing/mariadbd");
});
