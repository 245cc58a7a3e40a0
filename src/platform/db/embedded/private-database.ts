import { existsSync, realpathSync, statSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type Connection, createConnection } from "mysql2/promise";
import { MINUTE_MS, SECOND_MS } from "@/platform/clock";
import { OperatorError } from "@/platform/operator-error";
import { findMariadb } from "./binary";
import { isClaimed, makeClaim, withLock } from "./claims";
import { initialiseDataDirectory } from "./initialise";
import { openRunDir } from "./run-dir";
import { findServerPid, launchServer, SOCKET_NAME, stopServer, tablesDir } from "./server-process";

export type PrivateDatabase = {
  url: string;
  /** Stops the database, unless another process still uses it. */
  close(): Promise<void>;
};

type Options = {
  dataDir: string;
  /** Refuses to open while another process has it open in this way. */
  exclusive?: boolean;
  /** False gives up crash safety for speed, for tests. */
  durable?: boolean;
  report?: (line: string) => void;
};

const ADOPT_TIMEOUT_MS = 15 * SECOND_MS;
const START_TIMEOUT_MS = 5 * MINUTE_MS;

/**
 * Starts the data directory's own MariaDB, or joins the one that runs, and keeps it running.
 * Any number of processes share it, and the last to close it stops it.
 */
export async function openPrivateDatabase(options: Options): Promise<PrivateDatabase> {
  assertUsable(options.dataDir);
  const runDir = openRunDir(options.dataDir);
  const dataDir = realpathSync(options.dataDir);
  const socketPath = join(runDir, SOCKET_NAME);
  const kind = options.exclusive ? "server" : "command";
  let closed = false;
  let watcher: Connection | undefined;

  async function attach(): Promise<void> {
    if (closed) return;
    watcher = await connectOrStart({ ...options, dataDir }, socketPath);
    // This idle connection is how a death is noticed, also of a server that is not our child.
    watcher.once("error", () => void reattach()).on("error", () => undefined);
  }

  async function reattach(): Promise<void> {
    while (!closed && existsSync(tablesDir(dataDir))) {
      try {
        return await withLock(runDir, attach);
      } catch (error) {
        options.report?.((error as Error).message);
        await sleep(2 * SECOND_MS);
      }
    }
  }

  const claim = await withLock(runDir, async () => {
    if (options.exclusive && (await isClaimed(runDir, "server"))) {
      throw new OperatorError(
        `Portero is already running on ${dataDir}: stop it first, or set another DATA_DIR.`,
      );
    }
    await attach();
    await watcher?.query("CREATE DATABASE IF NOT EXISTS portero");
    return makeClaim(runDir, kind);
  });

  return {
    url: `mysql://root@localhost/portero?socketPath=${encodeURIComponent(socketPath)}`,
    async close() {
      closed = true;
      await withLock(runDir, async () => {
        await watcher?.end().catch(() => undefined);
        await claim.release();
        if ((await isClaimed(runDir, "server")) || (await isClaimed(runDir, "command"))) return;
        await stopServer(dataDir);
      });
    },
  };
}

function assertUsable(dataDir: string): void {
  if (process.platform === "win32") {
    throw new OperatorError("The private database needs Linux or macOS: set DATABASE_URL.");
  }
  // Files that root wrote there would lock the service's own user out.
  const owner = statSync(tablesDir(dataDir), { throwIfNoEntry: false })?.uid;
  if (owner === undefined || owner === process.getuid?.()) return;
  throw new OperatorError(
    `The database in ${dataDir} belongs to another user: run this with \`sudo -u '#${owner}'\`.`,
  );
}

async function connectOrStart(options: Options, socketPath: string): Promise<Connection> {
  const { dataDir, report } = options;
  const adopted = await connectWhileAlive(dataDir, socketPath, ADOPT_TIMEOUT_MS);
  if (adopted) return adopted;
  await stopServer(dataDir);

  const mariadb = await findMariadb({ fallbackCacheDir: join(dataDir, "cache"), report });
  if (!existsSync(tablesDir(dataDir))) {
    report?.(`Creating the database in ${dataDir}`);
    initialiseDataDirectory(mariadb, tablesDir(dataDir));
  }
  report?.("Starting the database");
  const server = await launchServer(mariadb, dataDir, options.durable ?? true);
  const connection = await connectWhileAlive(dataDir, socketPath, START_TIMEOUT_MS);
  if (connection) return connection;
  await stopServer(dataDir);
  throw new OperatorError(`The database did not start (${server.explainExit()}).`);
}

async function connectWhileAlive(
  dataDir: string,
  socketPath: string,
  timeoutMs: number,
): Promise<Connection | undefined> {
  const deadline = performance.now() + timeoutMs;
  for (;;) {
    const connection = await createConnection({ socketPath, user: "root" }).catch(() => undefined);
    if (connection) return connection;
    if (findServerPid(dataDir) === undefined || performance.now() > deadline) return undefined;
    await sleep(25);
  }
}
