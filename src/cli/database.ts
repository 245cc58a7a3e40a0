import { accessSync, constants, mkdirSync } from "node:fs";
import { driverOptions } from "@/platform/db/driver-options";
import { openPrivateDatabase } from "@/platform/db/embedded/private-database";
import { findReachable, waitUntilReachable } from "@/platform/db/reachable";
import { type Config, loadEnvironment, readConfig } from "@/platform/env";
import { OperatorError } from "@/platform/operator-error";
import { unlessInterrupted, whenAskedToStop } from "./signals";

export type OpenDatabase = {
  /** The URL of every node. */
  urls: string[];
  /** The URL of the first node that answers. */
  url: string;
  close(): Promise<void>;
};

type Options = {
  exclusive?: boolean;
  /** Whether to wait for a database of DATABASE_URL that is not up yet. */
  wait?: boolean;
  report?: (line: string) => void;
};

export function loadConfig(): Config {
  for (const warning of loadEnvironment()) console.error(`Warning: ${warning}`);
  return readConfig();
}

/** The database of DATABASE_URL, or else the private one, which is started if need be. */
export async function openDatabase(config: Config, options: Options = {}): Promise<OpenDatabase> {
  const urls = config.databaseUrls;
  if (urls.length > 0)
    return { urls, url: await chooseNode(config, options), close: async () => {} };
  ensureDataDir(config.dataDir);
  // From here on a signal must not end the process before it has stopped the database.
  void whenAskedToStop();
  const { url, close } = await openPrivateDatabase({ dataDir: config.dataDir, ...options });
  return { urls: [url], url, close };
}

function chooseNode(config: Config, { wait, report }: Options): Promise<string> {
  const { databaseUrls: urls, databaseWaitSeconds: seconds } = config;
  // A mistake in a later node's URL must show now, and not on the day that the first node fails.
  for (const url of urls) driverOptions(url);
  if (!wait) return findReachable(urls);
  return unlessInterrupted(waitUntilReachable(urls, { seconds, report }));
}

export async function withDatabase<Result>(
  config: Config,
  work: (database: OpenDatabase) => Promise<Result>,
  options?: Options,
): Promise<Result> {
  const database = await openDatabase(config, options);
  try {
    return await unlessInterrupted(work(database));
  } finally {
    await database.close();
  }
}

export function ensureDataDir(dataDir: string): void {
  try {
    mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    accessSync(dataDir, constants.R_OK | constants.W_OK | constants.X_OK);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new OperatorError(
      `DATA_DIR must be a directory that this user can write to, and ${dataDir} is not (${code}).`,
    );
  }
}
