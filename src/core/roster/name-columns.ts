import { splitEmailCell } from "./cells";
import { areMostly, type Column, holdsEmails, holdsNames, holdsWords, isFilled } from "./columns";
import type { HeadingKind } from "./headings";
import { isContainedIn } from "./row-comparisons";
import type { Row } from "./table";

export const NAME_PARTS = ["first_name", "middle_name", "last_name", "second_last_name"] as const;
export const NAME_FIELDS = ["name", ...NAME_PARTS] as const;
export type NameField = (typeof NAME_FIELDS)[number];

type NameColumns = Partial<Record<NameField, Column[]>>;

/** Whether the cells read `Ana Ruiz <ana@example.org>`, and so hold the names too. */
export function holdsLabelledEmails({ values }: Column): boolean {
  return areMostly(values, (text) => splitEmailCell(text).label !== "");
}

/** Without headings, the name is the one column that can be it. */
function findUnheadedName(columns: Column[]): Column[] {
  if (columns.some(({ heading }) => heading !== "")) return [];
  const others = columns.filter((column) => isFilled(column) && !holdsEmails(column));
  const names = others.filter(others.length === 1 ? holdsWords : holdsNames);
  return names.length === 1 && !columns.some(holdsLabelledEmails) ? names : [];
}

/** Beside one half of the name, "Name" is the other half, unless its cells include that half. */
function placeBareName(
  bare: Column,
  body: Row[],
  first?: Column,
  last?: Column,
): NameField | undefined {
  const includes = (part: Column): boolean => isContainedIn(body, part, [bare]);
  if (first && last) {
    const isInverted = areMostly(bare.values, (text) => text.includes(","));
    return includes(last) && !isInverted ? "name" : undefined;
  }
  if (last && !includes(last)) return "first_name";
  return first && !includes(first) ? "last_name" : "name";
}

/** The candidates for each part of the name among `columns`, given what the admin has chosen. */
export function findNameColumns(columns: Column[], body: Row[], chosen: NameColumns): NameColumns {
  const of = (kind: HeadingKind): Column[] => columns.filter((column) => column.kind === kind);
  const found: NameColumns = {};
  for (const field of NAME_FIELDS) found[field] = chosen[field] ?? of(field).filter(isFilled);
  const has = (field: NameField): boolean => !!found[field]?.length;

  const bare = [
    of("bare_name").filter(isFilled),
    of("person").filter(holdsWords),
    has("first_name") || has("last_name") ? [] : findUnheadedName(columns),
  ].find((group) => group.length > 0);
  const field =
    bare?.[0] && placeBareName(bare[0], body, found.first_name?.[0], found.last_name?.[0]);
  if (field && !has(field) && !chosen[field]) found[field] = bare;

  // Beside a full name, parts serve only for rows that lack it, and half a name would not do.
  if (has("name") && !(has("first_name") && has("last_name"))) return { name: found.name };
  for (const empty of NAME_FIELDS.filter((one) => !has(one))) {
    found[empty] = of(empty).slice(0, 1);
  }
  if (!NAME_FIELDS.some(has)) found.name = of("bare_name").slice(0, 1);
  return found;
}
