import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { noteBackup } from "@/core/backup/note-backup";
import { writeBackup } from "@/core/backup/write-backup";
import { systemClock } from "@/platform/clock";
import { tablesDir } from "@/platform/db/embedded/server-process";
import { OperatorError } from "@/platform/operator-error";
import { secretFilePath } from "@/platform/session-secret";
import { loadConfig, withDatabase } from "./database";

/** Writes a backup. It does not migrate, so a new release can back up before its own upgrade. */
export async function run(path: string, { force }: { force?: boolean }): Promise<void> {
  const config = loadConfig();
  const file = resolve(path);
  if (existsSync(file) && !force) {
    throw new OperatorError(`${file} exists: choose another name, or add --force to replace it.`);
  }
  if (config.databaseUrls.length === 0 && !existsSync(tablesDir(config.dataDir))) {
    throw new OperatorError(`${config.dataDir} holds no database: set DATA_DIR or DATABASE_URL.`);
  }
  const { rowCount, tableCount } = await withDatabase(config, async ({ url }) => {
    const summary = await writeBackup(url, file, systemClock.now());
    await noteBackup(url);
    return summary;
  });
  const secret = config.sessionSecret ? "SESSION_SECRET" : secretFilePath(config.dataDir);
  console.log(`Wrote ${rowCount} rows of ${tableCount} tables to ${file}.`);
  console.log(
    `The secret is not in it, and restoring needs it: keep a copy of ${secret} for as long as the backup, but not in the same place.`,
  );
}
