import { and, or, type SQL, type SQLWrapper, sql } from "drizzle-orm";
import { containing, startingWith } from "@/platform/db/paging";
import { ScimError } from "./errors";
import type { Comparison, Filter } from "./filter";
import { type Attribute, toPathName } from "./schemas";

/** The SQL for one comparison, or undefined if its attribute cannot be searched. */
export type CompileComparison = (comparison: Comparison) => Promise<SQL | undefined>;

/** One page of a search. `offset` counts from 0. */
export type Search = { filter?: Filter; offset: number; count: number };
export type Found<Item> = { total: number; items: Item[] };

const SIGNS = { eq: "=", gt: ">", ge: ">=", lt: "<", le: "<=" } as const;

/** Compares a column with the value, after `fold` has made that look as the column holds it. */
export function compareColumn(
  column: SQLWrapper,
  comparison: Comparison,
  fold: (text: string) => string = (text) => text,
): SQL {
  if (comparison.op === "pr") return sql`${column} is not null`;
  const { op } = comparison;
  const value = typeof comparison.value === "string" ? fold(comparison.value) : comparison.value;
  if (op === "ne") return sql`not (${column} <=> ${value})`;
  if (op === "co") return sql`${column} like ${containing(String(value))}`;
  if (op === "sw") return sql`${column} like ${startingWith(String(value))}`;
  if (op === "ew") return sql`${column} like ${containing(String(value)).slice(0, -1)}`;
  return sql`${column} ${sql.raw(SIGNS[op])} ${value}`;
}

export async function compileFilter(
  filter: Filter | undefined,
  compile: CompileComparison,
  within: Attribute[] = [],
): Promise<SQL | undefined> {
  if (!filter) return undefined;
  switch (filter.op) {
    case "and":
    case "or": {
      const parts: Array<SQL | undefined> = [];
      for (const part of filter.filters) parts.push(await compileFilter(part, compile, within));
      return (filter.op === "and" ? and : or)(...parts);
    }
    case "not":
      return sql`(${await compileFilter(filter.filter, compile, within)}) is not true`;
    case "entry":
      return compileFilter(filter.filter, compile, filter.path);
    default: {
      const path = [...within, ...filter.path];
      const condition = await compile({ ...filter, path });
      if (condition) return condition;
      throw new ScimError("invalidFilter", `${toPathName(path)} cannot be searched.`);
    }
  }
}

/** Reads a page, and counts the matches only if the page does not show how many there are. */
export async function readPage<Item>(
  { offset, count }: Search,
  selectPage: () => Promise<Item[]>,
  countAll: () => Promise<Array<{ total: number }>>,
): Promise<Found<Item>> {
  const items = count > 0 ? await selectPage() : [];
  const isLast = items.length < count && (items.length > 0 || offset === 0);
  return { items, total: isLast ? offset + items.length : ((await countAll())[0]?.total ?? 0) };
}
