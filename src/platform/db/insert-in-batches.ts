import type { MySqlTable } from "drizzle-orm/mysql-core";
import type { Tx } from "./transaction";

/** Drizzle builds a statement in one go, and one of thousands of rows would hold up every request. */
const BATCH_VALUES = 1000;

export async function insertInBatches<Table extends MySqlTable>(
  tx: Tx,
  table: Table,
  rows: Array<Table["$inferInsert"]>,
): Promise<void> {
  const size = Math.ceil(BATCH_VALUES / Object.keys(rows[0] ?? {}).length);
  for (let start = 0; start < rows.length; start += size) {
    await tx.db.insert(table).values(rows.slice(start, start + size));
  }
}
