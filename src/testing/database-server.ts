import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openPrivateDatabase } from "@/platform/db/embedded/private-database";
import { findServerPid } from "@/platform/db/embedded/server-process";

/**
 * The global set-up of Vitest and Playwright: starts one throwaway MariaDB for the run, unless
 * TEST_DATABASE_URL names a server on which tests may create and drop databases.
 */
export default async function startTestDatabaseServer(): Promise<() => Promise<void>> {
  if (process.env.TEST_DATABASE_URL) return async () => {};
  const dataDir = mkdtempSync(join(tmpdir(), "portero-test-"));
  const database = await openPrivateDatabase({ dataDir, durable: false });
  process.env.TEST_DATABASE_URL = database.url;
  // A run that is interrupted skips its teardown.
  const abandon = (): void => {
    const pid = findServerPid(realpathSync(dataDir));
    if (pid) process.kill(pid, "SIGKILL");
    rmSync(dataDir, { recursive: true, force: true, maxRetries: 3 });
  };
  process.once("exit", abandon);
  return async () => {
    await database.close();
    process.off("exit", abandon);
    rmSync(dataDir, { recursive: true, force: true });
  };
}
