import { Column, getTableColumns, type Query, type SQL, sql } from "drizzle-orm";
import type { MySqlTable } from "drizzle-orm/mysql-core";
import type { SelectResultFields } from "drizzle-orm/query-builders/select.types";
import type { Db } from "./client";

type Fields = Record<string, Column | SQL>;

/** Where the keys go: `where ${column} in ${KEYS}`. The driver expands the list. */
export const KEYS = sql`(${sql.placeholder("keys")})`;

/**
 * A select for the request path, whose only parameter is `KEYS`. Drizzle writes its SQL once and
 * is then left out, because building and mapping would cost more than the query itself.
 */
export function compileLookup<Selected extends Fields>(
  fields: Selected,
  build: (db: Db, fields: Selected) => { toSQL(): Query },
): (db: Db, keys: Array<string | number>) => Promise<Array<SelectResultFields<Selected>>> {
  const decoders = Object.entries(fields).map(([name, field]) => ({
    name,
    // The driver's own dates are right, because connections are set to UTC.
    column: field instanceof Column && field.dataType !== "date" ? field : undefined,
  }));
  let text: string | undefined;

  return async (db, keys) => {
    text ??= build(db, fields).toSQL().sql;
    const [rows] = await db.driver.query({ sql: text, rowsAsArray: true }, [keys]);
    return (rows as unknown[][]).map((values) => {
      const row: Record<string, unknown> = {};
      decoders.forEach(({ name, column }, index) => {
        const value = values[index];
        row[name] = column && value !== null ? column.mapFromDriverValue(value) : value;
      });
      return row as SelectResultFields<Selected>;
    });
  };
}

/** Whole rows by one column. */
export function compileRowLookup<Table extends MySqlTable>(
  table: Table,
  column: Column,
  also: SQL = sql`true`,
): (db: Db, keys: Array<string | number>) => Promise<Array<Table["$inferSelect"]>> {
  const source: MySqlTable = table;
  return compileLookup(getTableColumns(source), (db, fields) =>
    db.select(fields).from(source).where(sql`${column} in ${KEYS} and ${also}`),
  );
}
