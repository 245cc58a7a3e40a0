import type { SQL } from "drizzle-orm";
import type { MySqlTable } from "drizzle-orm/mysql-core";
import type { Db } from "./client";

export const CLEANUP_BATCH_ROWS = 1000;

/** Small statements keep locks short. Returns how many rows went. */
export async function deleteInBatches(
  db: Db,
  table: MySqlTable,
  where: SQL | undefined,
): Promise<number> {
  let total = 0;
  for (;;) {
    const [{ affectedRows }] = await db.delete(table).where(where).limit(CLEANUP_BATCH_ROWS);
    total += affectedRows;
    if (affectedRows < CLEANUP_BATCH_ROWS) return total;
  }
}
