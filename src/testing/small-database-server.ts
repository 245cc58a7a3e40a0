import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { vi } from "vitest";
import { connectOnce, errorNumber, selectRows } from "@/platform/db/connect";
import { findMariadb } from "@/platform/db/embedded/binary";
import { baseArguments, initialiseDataDirectory } from "@/platform/db/embedded/initialise";
import { migrateDatabase } from "@/platform/db/migrate";

export type SmallDatabaseServer = Awaited<ReturnType<typeof startSmallDatabaseServer>>;

const TABLE_FULL = 1114;

/** A migrated MariaDB for one test file, whose system tablespace is small enough to fill. */
export async function startSmallDatabaseServer() {
  const mariadb = await findMariadb();
  const dir = mkdtempSync(join(tmpdir(), "portero-small-"));
  const dataDir = join(dir, "data");
  initialiseDataDirectory(mariadb, dataDir);
  const socketPath = join(dir, "socket");
  const args = [
    ...baseArguments(mariadb, dataDir),
    "--skip-networking",
    `--socket=${socketPath}`,
    "--innodb-data-file-path=ibdata1:12M:autoextend:max:20M",
    "--innodb-log-file-size=8M",
    "--innodb-flush-log-at-trx-commit=0",
    "--debug-no-sync",
  ];
  const child = spawn(mariadb.binary, args, { env: mariadb.env, stdio: "ignore" });
  const exited = once(child, "exit");
  /** A URL over the socket, so the host is only a label. `portero` cannot bypass `read_only`. */
  const urlFor = (user: "root" | "portero", host = "localhost", database = "portero") =>
    `mysql://${user}@${host}/${database}?socketPath=${encodeURIComponent(socketPath)}`;
  const root = await vi.waitFor(() => connectOnce(urlFor("root", "localhost", "mysql")), 50_000);
  const query = <Row>(sql: string, values?: unknown[]) => selectRows<Row>(root, sql, values);
  await migrateDatabase(urlFor("root"));
  await query("USE portero");
  await query("CREATE USER portero@localhost");
  await query("GRANT ALL ON portero.* TO portero@localhost");

  /** InnoDB frees old undo pages and dropped tables in the background, so room comes late. */
  const awaitPurge = () => query("SET GLOBAL innodb_max_purge_lag_wait = 0");

  /** Inserts filler rows until the tablespace is full, and returns how many fitted. */
  async function insertBallast(): Promise<number> {
    for (let rows = 0; ; rows++) {
      try {
        await query("INSERT INTO ballast (filler) VALUES (REPEAT('-', 7000))");
      } catch (error) {
        if (errorNumber(error) === TABLE_FULL) return rows;
        throw error;
      }
    }
  }

  return {
    urlFor,
    query,
    /** Leaves this table and any new one without room to grow, until the returned function is called. */
    async fill(table: string) {
      await query("SET GLOBAL innodb_file_per_table = 0");
      await query("ALTER TABLE ?? ENGINE = InnoDB, ALGORITHM = COPY", [table]);
      await query("CREATE TABLE ballast (id serial PRIMARY KEY, filler varbinary(7000))");
      do await awaitPurge();
      while ((await insertBallast()) > 0);
      return async () => {
        await query("SET GLOBAL innodb_file_per_table = 1");
        // Any other change of a table can need a new page of the data dictionary, so this is first.
        await query("DROP TABLE ballast");
        await awaitPurge();
        await query("ALTER TABLE ?? ENGINE = InnoDB, ALGORITHM = COPY", [table]);
        await awaitPurge();
      };
    },
    async stop() {
      root.destroy();
      child.kill("SIGKILL");
      await exited;
      rmSync(dir, { recursive: true, force: true });
    },
  };
}
