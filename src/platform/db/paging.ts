import { and, desc, eq, gte, lt, lte, or, type SQL } from "drizzle-orm";
import type { MySqlColumn } from "drizzle-orm/mysql-core";
import type { Page, PageRequest } from "@/contract/paging";
import { invalidField, type Refusal } from "@/contract/reasons";

/** Takes rows fetched with `limit + 1`: the extra one shows that there is a next page. */
export function toPage<Row>(rows: Row[], limit: number, cursorOf: (row: Row) => string): Page<Row> {
  const items = rows.slice(0, limit);
  const last = items.at(-1);
  return { items, nextCursor: rows.length > limit && last ? cursorOf(last) : null };
}

function badCursor(): Refusal {
  return invalidField("cursor", "invalid_cursor");
}

/** For a list in descending order of a numeric id, whose cursor is the last id. */
export function belowId(id: MySqlColumn, cursor: string | null | undefined): SQL | undefined {
  if (!cursor) return undefined;
  if (!/^\d{1,15}$/.test(cursor)) throw badCursor();
  return lt(id, Number(cursor));
}

/** For a list that is newest first, with the id breaking ties. */
export function newestFirst(
  time: MySqlColumn,
  id: MySqlColumn,
  cursor: string | null | undefined,
): { where: SQL | undefined; order: SQL[] } {
  const order = [desc(time), desc(id)];
  if (!cursor) return { where: undefined, order };
  // A cursor is a time in milliseconds and an id, such as `1767225600000_42`.
  const [, ms, lastId] = /^(\d{1,14})_([\w-]{1,36})$/.exec(cursor) ?? [];
  if (!ms || !lastId) throw badCursor();
  const lastTime = new Date(Number(ms));
  return { where: or(lt(time, lastTime), and(eq(time, lastTime), lt(id, lastId))), order };
}

export function timeCursor(time: Date, id: string | number): string {
  return `${time.getTime()}_${id}`;
}

export function within(time: MySqlColumn, range: { from?: string; to?: string }): SQL | undefined {
  return and(
    range.from ? gte(time, new Date(range.from)) : undefined,
    range.to ? lte(time, new Date(range.to)) : undefined,
  );
}

/** A LIKE pattern in which the text's own `%` and `_` match only themselves. */
export function startingWith(text: string): string {
  return `${text.replace(/[\\%_]/g, "\\$&")}%`;
}

export function containing(text: string): string {
  return `%${startingWith(text)}`;
}

const ROWS_PER_WALK_STEP = 500;

/** Every item of a list, holding one page in memory at a time. */
export async function* walkPages<Item>(
  list: (request: PageRequest) => Promise<Page<Item>>,
): AsyncGenerator<Item> {
  let cursor: string | null = null;
  do {
    const page: Page<Item> = await list({ cursor, limit: ROWS_PER_WALK_STEP });
    yield* page.items;
    cursor = page.nextCursor;
  } while (cursor);
}
