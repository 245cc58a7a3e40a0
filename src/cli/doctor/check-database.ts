import type { Connection } from "mysql2/promise";
import { type Clock, SECOND_MS } from "@/platform/clock";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { listPendingMigrations } from "@/platform/db/migrate";
import type { Config } from "@/platform/env";
import { OperatorError } from "@/platform/operator-error";
import { findSecretProblem, readDatabaseFingerprint } from "@/platform/secret-check";
import { checkTransport } from "./check-database-transport";
import { checkEmails } from "./check-emails";
import { checkMailPause } from "./check-mail-pause";
import { type Finding, failed, ok, warning } from "./finding";

const CLOCK_WARNING_MS = 2 * SECOND_MS;
// One step of an authenticator app.
const CLOCK_FAILURE_MS = 30 * SECOND_MS;

/** Checks each database server and the contents. It neither migrates nor generates a secret. */
export async function checkDatabase(
  config: Config,
  urls: string[],
  clock: Clock,
): Promise<Finding[]> {
  const findings: Finding[] = [];
  let hasCheckedContents = false;
  for (const url of urls) {
    const name = config.databaseUrls.length > 0 ? new URL(url).host : config.dataDir;
    let connection: Connection | undefined;
    try {
      connection = await connectOnce(url);
      findings.push(
        await checkServer(connection, name),
        await checkTransport(connection, url),
        await checkClock(connection, clock),
      );
      if (!hasCheckedContents) findings.push(...(await checkContents(connection, config)));
      hasCheckedContents = true;
    } catch (error) {
      const { message } = error as Error;
      const advice = `${name} refused a query (${message}): check the node and the account's rights.`;
      findings.push(failed("database", error instanceof OperatorError ? message : advice));
    } finally {
      await connection?.end().catch(() => undefined);
    }
  }
  return findings;
}

async function checkServer(connection: Connection, name: string): Promise<Finding> {
  type Row = { version: string; flush: number; readOnly: number | string };
  const [row] = await selectRows<Row>(
    connection,
    "SELECT VERSION() version, @@innodb_flush_log_at_trx_commit flush, @@read_only readOnly",
  );
  const version = row?.version ?? "";
  const [major = 0, minor = 0] = version.split(".").map(Number);
  const isMariadb = version.includes("MariaDB");
  const server = `${isMariadb ? "MariaDB" : "MySQL"} ${version.split("-")[0]} at ${name}`;
  if (isMariadb ? major * 100 + minor < 1011 : major < 8) {
    return failed("database", `${server} is too old: use MySQL 8 or MariaDB 10.11, or later.`);
  }
  if (row?.readOnly && row.readOnly !== "OFF") {
    return failed("database", `${server} is read-only: point DATABASE_URL at the primary.`);
  }
  if (row?.flush === 1) return ok("database", `${server} answers.`);
  return warning(
    "database",
    `${server} can lose its last commits in a crash, which would undo revocations: set innodb_flush_log_at_trx_commit=1.`,
  );
}

async function checkClock(connection: Connection, clock: Clock): Promise<Finding> {
  const beforeMs = clock.now().getTime();
  const [row] = await selectRows<{ micros: number }>(
    connection,
    "SELECT TIMESTAMPDIFF(MICROSECOND, '1970-01-01', UTC_TIMESTAMP(6)) micros",
  );
  const hereMs = (beforeMs + clock.now().getTime()) / 2;
  const differenceMs = Math.abs(Number(row?.micros) / 1000 - hereMs);
  const seen = `This machine and the database differ by ${(differenceMs / SECOND_MS).toFixed(1)} s`;
  if (differenceMs < CLOCK_WARNING_MS) return ok("clock", `${seen}.`);
  return (differenceMs < CLOCK_FAILURE_MS ? warning : failed)(
    "clock",
    `${seen}, and timeouts and authenticator codes need the right time: turn on NTP on both (\`timedatectl set-ntp true\`).`,
  );
}

async function checkContents(connection: Connection, config: Config): Promise<Finding[]> {
  try {
    const { length } = await listPendingMigrations(connection);
    const advice = "run `portero migrate`, or start Portero, which does it too";
    if (length > 0) return [warning("migrations", `${length} to apply: ${advice}.`)];
  } catch (error) {
    if (error instanceof OperatorError) return [failed("migrations", error.message)];
    throw error;
  }
  const problem = findSecretProblem(config, await readDatabaseFingerprint(connection), "database");
  const admins = await selectRows(
    connection,
    "SELECT 1 FROM users WHERE role = 'admin' AND active LIMIT 1",
  );
  return [
    ok("migrations", "All are applied."),
    problem ? failed("secret", problem) : ok("secret", "It fits the database."),
    admins.length > 0
      ? ok("admin", "An active admin exists.")
      : warning(
          "admin",
          "None is active: open the link that `portero start` prints, or run `portero user create --role admin`.",
        ),
    ...(await checkEmails(connection)),
    ...(config.smtp ? await checkMailPause(connection) : []),
  ];
}
