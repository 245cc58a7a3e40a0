import type { Queryable } from "./pool";

// A cascading delete is one statement, however many rows it takes with it. These functions follow
// the same foreign keys in small statements, children first.

export type ForeignKey = {
  table: string;
  columns: string[];
  parent: string;
  parentColumns: string[];
  onDelete: string;
};

/** Values of a foreign key's columns, one list for each parent row. */
type Keys = unknown[][];

const BATCH_ROWS = 1000;
const BATCH_PARENTS = 100;

// Two queries, because MariaDB opens every database of the server to join these views.
const KEY_COLUMNS = `SELECT constraint_name, table_name, column_name, referenced_table_name, referenced_column_name
  FROM information_schema.key_column_usage
  WHERE table_schema = database() AND referenced_table_schema = database() ORDER BY ordinal_position`;
const DELETE_RULES = `SELECT constraint_name, delete_rule
  FROM information_schema.referential_constraints WHERE constraint_schema = database()`;

async function selectLists<Row>(db: Queryable, sql: string, values?: unknown[]): Promise<Row[]> {
  const [rows] = await db.query({ sql, rowsAsArray: true }, values);
  return rows as Row[];
}

/** Read from the database, so that no table has to be registered anywhere. */
export async function listForeignKeys(db: Queryable): Promise<ForeignKey[]> {
  const rules = new Map(await selectLists<[string, string]>(db, DELETE_RULES));
  const rows = await selectLists<[string, string, string, string, string]>(db, KEY_COLUMNS);
  const byName = new Map<string, ForeignKey>();
  for (const [name, table, column, parent, parentColumn] of rows) {
    const onDelete = rules.get(name) ?? "RESTRICT";
    const key = byName.get(name) ?? { table, columns: [], parent, parentColumns: [], onDelete };
    key.columns.push(column);
    key.parentColumns.push(parentColumn);
    byName.set(name, key);
  }
  return [...byName.values()];
}

export function followsDeletion({ onDelete }: ForeignKey): boolean {
  return onDelete === "CASCADE" || onDelete === "SET NULL";
}

export async function hasRows(db: Queryable, key: ForeignKey, keys: Keys): Promise<boolean> {
  const sql = "SELECT 1 FROM ?? WHERE (??) IN (?) LIMIT 1";
  return (await selectLists(db, sql, [key.table, key.columns, keys])).length > 0;
}

/** Applies the foreign key's rule to one batch of rows. Returns whether there may be more. */
export async function cascadeOnce(db: Queryable, key: ForeignKey, keys: Keys): Promise<boolean> {
  const nulls = Object.fromEntries(key.columns.map((column) => [column, null]));
  const [start, values] =
    key.onDelete === "SET NULL"
      ? ["UPDATE ?? SET ?", [key.table, nulls]]
      : ["DELETE FROM ??", [key.table]];
  const sql = `${start} WHERE (??) IN (?) LIMIT ${BATCH_ROWS}`;
  const [result] = await db.query({ sql }, [...values, key.columns, keys]);
  return (result as { affectedRows: number }).affectedRows === BATCH_ROWS;
}

/**
 * Applies the foreign key's rule to every row that has one of `keys`, and to all below those. It
 * yields after each full batch, and a new call takes up where an abandoned one stopped.
 */
export async function* cascadeInBatches(
  db: Queryable,
  schema: ForeignKey[],
  key: ForeignKey,
  keys: Keys,
): AsyncGenerator<void> {
  // Each key is followed once on a path, which leaves the rest of a cycle to the database.
  const rest = schema.filter((other) => other !== key);
  const children = rest.filter(
    (child) => key.onDelete === "CASCADE" && child.parent === key.table && followsDeletion(child),
  );
  const columns = [...new Set(children.flatMap((child) => child.parentColumns))];
  const match = [key.table, key.columns, keys];
  // A row with a null there could not be named to delete it. The last loop takes it.
  const notNull = columns.map(() => "AND ?? IS NOT NULL").join(" ");
  const select = `SELECT ?? FROM ?? WHERE (??) IN (?) ${notNull} LIMIT ${BATCH_PARENTS}`;
  while (children.length > 0) {
    const rows = await selectLists<unknown[]>(db, select, [columns, ...match, ...columns]);
    if (rows.length === 0) break;
    for (const child of children) {
      const childKeys = rows.map((row) => child.parentColumns.map((c) => row[columns.indexOf(c)]));
      yield* cascadeInBatches(db, rest, child, childKeys);
    }
    const sql = "DELETE FROM ?? WHERE (??) IN (?) AND (??) IN (?)";
    await db.query({ sql }, [...match, columns, rows]);
    if (rows.length < BATCH_PARENTS) break;
    yield;
  }
  while (await cascadeOnce(db, key, keys)) yield;
}
