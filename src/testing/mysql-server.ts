import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { readMachine } from "@/platform/env";
import { findFreePort } from "./portero-process";

const VERSION = "8.4";

/** The `mysqld` of MYSQLD_BINARY, else conda-forge's build. Debian has no package of MySQL. */
function findMysqld(): string {
  if (process.env.MYSQLD_BINARY) return process.env.MYSQLD_BINARY;
  const prefix = join(readMachine().cacheDir, `mysql-${VERSION}-${process.arch}`);
  const binary = join(prefix, "bin/mysqld");
  if (existsSync(binary)) return binary;
  const args = ["create", "-qy", "-p", prefix, "-c", "conda-forge", `mysql-server=${VERSION}`];
  try {
    execFileSync("micromamba", args, { stdio: "pipe" });
  } catch (cause) {
    throw new Error("These tests need MySQL: set MYSQLD_BINARY, or install micromamba.", { cause });
  }
  return binary;
}

/** The global set-up of `npm run test:mysql`: starts one throwaway MySQL for the run. */
export default async function startMysqlServer(): Promise<() => Promise<void>> {
  const binary = findMysqld();
  const dir = mkdtempSync(join(tmpdir(), "portero-mysql-"));
  const port = await findFreePort();
  const common = ["--no-defaults", `--user=${userInfo().username}`, `--datadir=${dir}/data`];
  execFileSync(binary, [...common, "--initialize-insecure"], { stdio: "pipe" });
  const options = [
    "--bind-address=127.0.0.1",
    `--port=${port}`,
    `--socket=${dir}/socket`,
    "--mysqlx=0",
    "--skip-log-bin",
    "--performance-schema=0",
    "--innodb-flush-log-at-trx-commit=0",
  ];
  const server = spawn(binary, [...common, ...options], { stdio: ["ignore", "ignore", "pipe"] });
  const exited = once(server, "exit");
  // A run that is interrupted skips its teardown.
  const remove = (): void => {
    server.kill("SIGKILL");
    rmSync(dir, { recursive: true, force: true, maxRetries: 3 });
  };
  process.once("exit", remove);

  const log: string[] = [];
  await new Promise<void>((resolve, reject) => {
    createInterface(server.stderr).on("line", (line) => {
      log.push(line);
      if (line.includes("ready for connections")) resolve();
    });
    exited.then(() => reject(new Error(`MySQL did not start:\n${log.join("\n")}`)), reject);
  });
  process.env.TEST_DATABASE_URL = `mysql://root@127.0.0.1:${port}/?allowPublicKeyRetrieval=true`;
  return async () => {
    process.off("exit", remove);
    remove();
    await exited;
  };
}
