import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { writeBackup } from "@/core/backup/write-backup";
import { createTempDir } from "./temp-dir";

/** Makes a backup and returns all of its text, for a test to search. */
export async function readWholeBackup(databaseUrl: string): Promise<string> {
  const file = join(createTempDir(), "backup.gz");
  await writeBackup(databaseUrl, file, new Date());
  return gunzipSync(await readFile(file)).toString("utf8");
}
