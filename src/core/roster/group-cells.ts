import { groupNameSchema } from "@/contract/groups";
import { MAX_GROUPS_HEADER_LENGTH, MAX_GROUPS_PER_USER } from "@/contract/limits";
import type { RosterOptions, RosterQuestion } from "@/contract/roster";
import { toNameKey } from "@/core/groups/records";
import { findCellFault, isBlank, isPlaceholder } from "./cells";
import type { FieldColumns } from "./column-map";
import type { Column } from "./columns";
import { splitGroupList } from "./group-lists";
import { namesSeveralGroups } from "./headings";
import { type Fault, quoteCell, type Row, tidyCell, toFault } from "./table";
import { readRoleWord } from "./value-words";
import { toValueKey } from "./values";

export type GroupReader = {
  /** The row's groups, each spelt as where the file first names it. */
  read: (row: Row) => string[] | Fault;
  /** Filled in as rows are read. */
  remarks: { question?: RosterQuestion };
};

type TextRules = { isVerbatim: boolean; keepsDamagedText: boolean };

const MAX_REMEMBERED = 5000;
/** Room for the most groups that a user can have, with quotes around each. */
const MAX_LIST_LENGTH = 2 * MAX_GROUPS_HEADER_LENGTH;

/** The groups that a role cell names. Portero's own roles, "user" and "admin", name none. */
export function listRoleGroups(cell: string, { roleGroups }: RosterOptions): string[] {
  const text = tidyCell(cell);
  const key = toValueKey(isBlank(text) ? "" : text);
  const chosen = roleGroups?.find(({ value }) => toValueKey(value) === key);
  if (chosen) return splitGroupList(chosen.group, false);
  // "Profesor/a" is one role, and "teacher/parent" is two.
  const isOneRole = !!readRoleWord(text) || /\/\p{L}{1,2}$/u.test(text) || isBlank(text);
  const roles = splitGroupList(isOneRole ? text : text.replaceAll("/", ";"), true);
  return roles.filter((role) => !["user", "admin"].includes(readRoleWord(role) ?? ""));
}

/** "1A, Choir" under "Groups" is a list. Under "Class", or beside semicolons, it may be one name. */
function promisesCommaLists({ heading, distinct }: Column): boolean {
  return namesSeveralGroups(heading) && !distinct.some((text) => /[;|]/.test(text));
}

export function createGroupReader(
  fields: FieldColumns,
  options: RosterOptions,
  { isVerbatim, keepsDamagedText }: TextRules,
): GroupReader | undefined {
  const [classes, years = []] = [fields.groups ?? [], fields.year];
  // With no class to go before, a year is a group by itself.
  const [columns, year] = classes.length > 0 ? [classes, years[0]] : [years];
  const role = options.rolesAsGroups ? fields.role?.[0] : undefined;
  const sources = [...columns, year ?? [], role ?? []].flat();
  if (sources.length === 0) return undefined;
  const remarks: GroupReader["remarks"] = {};
  const withCommaLists = columns.filter(promisesCommaLists);
  const spellings = new Map<string, string>();
  const remembered = new Map<string, string[] | Fault>();

  function splitCell({ cells, line }: Row, column: Column): string[] {
    const cell = cells[column.index] ?? "";
    if (options.groupCommas) return splitGroupList(cell, options.groupCommas === "split");
    const [split, whole] = [splitGroupList(cell, true), splitGroupList(cell, false)];
    if (withCommaLists.includes(column) || split.length <= whole.length) return split;
    const value = quoteCell(cell);
    remarks.question ??= { line, reason: "unclear_group_commas", value, column: column.index };
    return whole;
  }

  function listNames(row: Row): string[] {
    const yearText = year ? tidyCell(row.cells[year.index]) : "";
    const prefix = isBlank(yearText) ? "" : `${yearText} `;
    const names = columns.flatMap((column, at) =>
      splitCell(row, column).map((name) => (at === 0 ? prefix + name : name)),
    );
    if (role) names.push(...listRoleGroups(row.cells[role.index] ?? "", options));
    return isVerbatim
      ? names
      : names.map((name) => tidyCell(name)).filter((name) => name !== "" && !isPlaceholder(name));
  }

  function interpret(row: Row): string[] | Fault {
    const names = new Set<string>();
    for (const text of listNames(row)) {
      const fault = findCellFault(text, keepsDamagedText);
      const name = groupNameSchema.safeParse(text).data;
      if (fault || !name) return fault ?? toFault("invalid_group", text);
      const spelling = spellings.get(toNameKey(name)) ?? name;
      spellings.set(toNameKey(name), spelling);
      names.add(spelling);
    }
    const list = [...names];
    const isTooLong = list.map(encodeURIComponent).join().length > MAX_GROUPS_HEADER_LENGTH;
    return list.length > MAX_GROUPS_PER_USER || isTooLong ? toFault("too_many_groups") : list;
  }

  function read(row: Row): string[] | Fault {
    const key = sources.map(({ index }) => row.cells[index]).join("\0");
    if (key.length > MAX_LIST_LENGTH) return toFault("too_many_groups");
    const result = remembered.get(key) ?? interpret(row);
    if (remembered.size < MAX_REMEMBERED) remembered.set(key, result);
    return result;
  }

  return { read, remarks };
}
