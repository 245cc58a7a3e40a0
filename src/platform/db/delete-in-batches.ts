import type { SQL } from "drizzle-orm";
import type { MySqlTable } from "drizzle-orm/mysql-core";
import type { Db } from "./client";
import { requireCondition } from "./conditions";

export const CLEANUP_BATCH_ROWS = 1000;

/** Deletes the matching rows, a few at a time to keep locks short. Returns how many there were. */
export async function deleteInBatches(db: Db, table: MySqlTable, where: SQL): Promise<number> {
  requireCondition(where);
  let total = 0;
  for (;;) {
    const [{ affectedRows }] = await db.delete(table).where(where).limit(CLEANUP_BATCH_ROWS);
    total += affectedRows;
    if (affectedRows < CLEANUP_BATCH_ROWS) return total;
  }
}
