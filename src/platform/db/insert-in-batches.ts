import { getTableColumns, sql } from "drizzle-orm";
import type { MySqlTable } from "drizzle-orm/mysql-core";
import type { Tx } from "./transaction";

const BATCH_ROWS = 500;

/**
 * Inserts many rows that have the same fields, letting other requests run between statements. The
 * driver writes the values, because Drizzle's builder takes several times as long for each.
 */
export async function insertInBatches<Table extends MySqlTable>(
  tx: Tx,
  table: Table,
  rows: Array<Table["$inferInsert"] & Record<string, unknown>>,
): Promise<void> {
  const columns = Object.entries(getTableColumns<MySqlTable>(table)).filter(
    ([field]) => rows[0]?.[field] !== undefined,
  );
  const names = columns.map(([, column]) => column);
  for (let start = 0; start < rows.length; start += BATCH_ROWS) {
    const values = rows
      .slice(start, start + BATCH_ROWS)
      .map((row) =>
        columns.map(([field, column]) =>
          row[field] === null ? null : column.mapToDriverValue(row[field]),
        ),
      );
    await tx.db.execute(sql`insert into ${table} ${names} values ${sql.param(values)}`);
  }
}
