import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { OperatorError } from "@/platform/operator-error";
import type { Mariadb } from "./binary";

const SYSTEM_SCRIPTS = ["system_tables", "performance_tables", "system_tables_data"];

/** The arguments that every run of the server starts with. */
export function baseArguments(mariadb: Mariadb, dir: string): string[] {
  return [
    "--no-defaults",
    `--basedir=${mariadb.baseDir}`,
    `--lc-messages-dir=${findShareDir(mariadb)}`,
    `--datadir=${dir}`,
    // Its own directory: a starting server deletes the temporary tables of any other in /tmp.
    "--tmpdir=.",
    "--character-set-server=utf8mb4",
    ...(process.getuid?.() === 0 ? ["--user=root"] : []),
  ];
}

/**
 * Makes `dir` a MariaDB data directory with a passwordless local root account, or leaves nothing.
 * It does the needed part of `mariadb-install-db`, a shell script that is several times slower
 * and splits paths at spaces.
 */
export function initialiseDataDirectory(mariadb: Mariadb, dir: string): void {
  const partial = `${dir}.partial`;
  rmSync(partial, { recursive: true, force: true });
  mkdirSync(partial, { recursive: true, mode: 0o700 });
  const shareDir = findShareDir(mariadb);
  const input = [
    "CREATE DATABASE mysql;",
    "USE mysql;",
    "SET @auth_root_socket=NULL;",
    ...SYSTEM_SCRIPTS.map((name) => readFileSync(findScript(shareDir, name) ?? name, "utf8")),
  ].join("\n");
  const args = [...baseArguments(mariadb, partial), "--bootstrap", "--innodb-log-file-size=8M"];
  const result = spawnSync(mariadb.binary, args, {
    input,
    cwd: partial,
    env: mariadb.env,
    encoding: "utf8",
  });
  if (result.status !== 0) {
    const reason = result.stderr ? summariseLog(result.stderr) : result.error?.message;
    throw new OperatorError(`MariaDB could not set up ${dir} (${reason}).`);
  }
  renameSync(partial, dir);
}

/** The line of a server log that best says why it stopped. */
export function summariseLog(log: string): string {
  const lines = log.trim().split("\n");
  const line = lines.find((text) => text.includes("ERROR")) ?? lines.at(-1) ?? "";
  return line.replace(/^.*\[ERROR\] /, "");
}

function findShareDir({ baseDir }: Mariadb): string {
  const shareDir = ["share/mariadb", "share/mysql", "share"]
    .map((name) => join(baseDir, name))
    .find((dir) => findScript(dir, "system_tables"));
  if (shareDir) return shareDir;
  throw new OperatorError(`The MariaDB under ${baseDir} lacks its share/ files: reinstall it.`);
}

// MariaDB 11 renamed the scripts.
function findScript(shareDir: string, name: string): string | undefined {
  return [`mariadb_${name}.sql`, `mysql_${name}.sql`]
    .map((file) => join(shareDir, file))
    .find((path) => existsSync(path));
}
