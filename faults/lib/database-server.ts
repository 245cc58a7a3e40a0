import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { findMariadb } from "@/platform/db/embedded/binary";
import { baseArguments, initialiseDataDirectory } from "@/platform/db/embedded/initialise";
import { findFreePort } from "@/testing/portero-process";
import type { Scope } from "./scope";

export type DatabaseServer = Awaited<ReturnType<typeof createDatabaseServer>>;

const START_TIMEOUT_MS = 120_000;
const NOBODY = 65534;
const isRoot = process.getuid?.() === 0;

/** A folder that a server can reach also when it has given up root's rights. */
export function createServerDir(scope: Scope): string {
  // Root's own TMPDIR may be closed to others.
  const dir = mkdtempSync(join(isRoot ? "/tmp" : tmpdir(), "portero-faults-"));
  chmodSync(dir, 0o711);
  scope.defer(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

function giveToNobody(dir: string): void {
  for (const name of ["", ...readdirSync(dir, { recursive: true, encoding: "utf8" })]) {
    chownSync(join(dir, name), NOBODY, NOBODY);
  }
}

function isStopped(pid: number): boolean {
  const threads = `/proc/${pid}/task`;
  if (!existsSync(threads)) return true;
  try {
    return readdirSync(threads).every((id) =>
      readFileSync(join(threads, id, "stat"), "utf8").includes(") T "),
    );
  } catch {
    // A thread has just ended.
    return false;
  }
}

/** A MariaDB on a loopback port that flushes every commit, never run as root. It is not started. */
export async function createDatabaseServer(scope: Scope, copyOf?: { dataDir: string }) {
  const mariadb = await findMariadb({ report: console.log });
  const dataDir = join(createServerDir(scope), "data");
  if (copyOf) cpSync(copyOf.dataDir, dataDir, { recursive: true });
  else initialiseDataDirectory(mariadb, dataDir);
  chmodSync(dataDir, 0o700);
  if (isRoot) giveToNobody(dataDir);
  const port = await findFreePort();
  const serverUrl = `mysql://root@127.0.0.1:${port}/`;
  let child: ChildProcess | undefined;

  const isRunning = () => child?.exitCode === null && child.signalCode === null;

  async function query<Row>(sql: string): Promise<Row[]> {
    const connection = await connectOnce(serverUrl);
    return selectRows<Row>(connection, sql).finally(() => connection.destroy());
  }

  async function start(extraArguments: string[] = []): Promise<void> {
    const args = [
      ...baseArguments(mariadb, dataDir).map((arg) => arg.replace("--user=root", "--user=nobody")),
      "--bind-address=127.0.0.1",
      `--port=${port}`,
      "--socket=mariadb.sock",
      "--log-warnings=1",
      "--innodb-flush-log-at-trx-commit=1",
      "--innodb-log-file-size=8M",
      "--innodb-file-per-table=0",
      ...extraArguments,
    ];
    child = spawn(mariadb.binary, args, { env: mariadb.env, stdio: ["ignore", "ignore", "pipe"] });
    let log = "";
    child.stderr?.on("data", (text) => {
      log = (log + text).slice(-4000);
    });
    const deadline = performance.now() + START_TIMEOUT_MS;
    while (!(await query("SHOW STATUS LIKE 'uptime'").catch(() => undefined))) {
      if (!isRunning() || performance.now() > deadline) {
        throw new Error(`MariaDB did not start:\n${log}`);
      }
      await sleep(50);
    }
  }

  async function stop(signal: "SIGTERM" | "SIGKILL"): Promise<void> {
    if (child && isRunning()) await Promise.all([once(child, "exit"), child.kill(signal)]);
  }

  scope.defer(() => stop("SIGKILL"));
  return {
    url: `${serverUrl}portero`,
    dataDir,
    writeFile(name: string, text: string): void {
      writeFileSync(join(dataDir, name), text);
      if (isRoot) giveToNobody(dataDir);
    },
    query,
    start,
    stop,
    async freeze(): Promise<void> {
      child?.kill("SIGSTOP");
      // On a busy machine its threads can go on answering for a moment after the signal.
      while (!isStopped(child!.pid!)) await sleep(10);
    },
    thaw: () => void child?.kill("SIGCONT"),
  };
}
