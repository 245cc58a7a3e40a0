import { connectOnce } from "@/platform/db/connect";

const TIMEOUT_MS = 5000;

/**
 * Ticks the backup in the overview's checklist. A failure is ignored: the backup is whole all the
 * same, and it may be of an older release's database, or made through a read-only account.
 */
export async function noteBackup(url: string): Promise<void> {
  const connection = await connectOnce(url).catch(() => undefined);
  const sql = "INSERT IGNORE INTO checklist_marks (name) VALUES ('backup')";
  await connection?.query({ sql, timeout: TIMEOUT_MS }).catch(() => {});
  connection?.destroy();
}
