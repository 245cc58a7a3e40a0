import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { closeSync, existsSync, openSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { totalmem } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { MINUTE_MS, SECOND_MS } from "@/platform/clock";
import type { Mariadb } from "./binary";
import { baseArguments, summariseLog } from "./initialise";

export const SOCKET_NAME = "mariadb.sock";

const MEGABYTE = 1024 * 1024;
const STOP_TIMEOUT_MS = MINUTE_MS;
const COMMAND_LINE_TIMEOUT_MS = 10 * SECOND_MS;

const DURABLE = ["--innodb-flush-log-at-trx-commit=1", "--innodb-log-file-size=64M"];
const THROWAWAY = [
  "--innodb-flush-log-at-trx-commit=0",
  "--innodb-log-file-size=8M",
  "--innodb-doublewrite=0",
  "--innodb-file-per-table=0",
  "--innodb-flush-method=nosync",
  "--debug-no-sync",
];

export type ServerProcess = { pid: number; explainExit(): string };

export function tablesDir(dataDir: string): string {
  return join(dataDir, "mariadb");
}

/** Starts the server detached, because it may have to outlive the command that began it. */
export async function launchServer(
  mariadb: Mariadb,
  dataDir: string,
  durable: boolean,
): Promise<ServerProcess> {
  const logFile = join(dataDir, "mariadb.log");
  const log = openSync(logFile, "a", 0o600);
  const logStart = statSync(logFile).size;
  const args = [
    ...baseArguments(mariadb, tablesDir(dataDir)),
    "--skip-networking",
    // Relative to the tables, so that it fits however long their path is.
    `--socket=../run/${SOCKET_NAME}`,
    "--pid-file=mariadb.pid",
    "--max-connections=600",
    "--max-allowed-packet=64M",
    "--local-infile=0",
    // No line for each dropped connection, so the log needs no rotating.
    "--log-warnings=1",
    `--innodb-buffer-pool-size=${durable ? bufferPoolMegabytes() : 128}M`,
    ...(durable ? DURABLE : THROWAWAY),
  ];
  const child = spawn(mariadb.binary, args, {
    cwd: tablesDir(dataDir),
    env: mariadb.env,
    detached: true,
    stdio: ["ignore", log, log],
  });
  closeSync(log);
  await once(child, "spawn");
  child.unref();
  // The server writes its own PID file only after crash recovery, too late to be found again.
  writeFileSync(launchedFile(dataDir), String(child.pid));
  // Linux reports the spawn before it shows the new command line, and until then it would seem dead.
  const deadline = performance.now() + COMMAND_LINE_TIMEOUT_MS;
  while (findServerPid(dataDir) === undefined && performance.now() < deadline) {
    if (child.exitCode !== null || child.signalCode !== null) break;
    await sleep(5);
  }
  return {
    pid: Number(child.pid),
    explainExit: () =>
      `${summariseLog(readFileSync(logFile).subarray(logStart).toString())}; see ${logFile}`,
  };
}

/** The server that was last launched on this data directory, if it still runs. */
export function findServerPid(dataDir: string): number | undefined {
  if (!existsSync(launchedFile(dataDir))) return undefined;
  const pid = Number(readFileSync(launchedFile(dataDir), "utf8"));
  // After a reboot the number may belong to any other program.
  return readCommandLine(pid).includes(`--datadir=${tablesDir(dataDir)} `) ? pid : undefined;
}

export async function stopServer(dataDir: string): Promise<void> {
  for (const signal of ["SIGTERM", "SIGKILL"]) {
    const pid = findServerPid(dataDir);
    if (pid === undefined) return;
    try {
      process.kill(pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
    }
    const deadline = performance.now() + STOP_TIMEOUT_MS;
    while (findServerPid(dataDir) !== undefined && performance.now() < deadline) await sleep(25);
  }
}

function launchedFile(dataDir: string): string {
  return join(dataDir, "run", "mariadb.launched");
}

function readCommandLine(pid: number): string {
  if (process.platform !== "linux") {
    return spawnSync("ps", ["-ww", "-o", "command=", "-p", String(pid)]).stdout.toString();
  }
  try {
    return readFileSync(`/proc/${pid}/cmdline`, "utf8").replaceAll("\0", " ");
  } catch {
    return "";
  }
}

/** An eighth of the memory, within bounds. Pages are only taken as data fills them. */
function bufferPoolMegabytes(): number {
  const memoryBytes = Math.min(totalmem(), process.constrainedMemory() || totalmem());
  return Math.min(1024, Math.max(128, Math.floor(memoryBytes / 8 / MEGABYTE)));
}
