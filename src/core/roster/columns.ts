import type { ColumnMap, FileProblem, RosterField, RosterOptions } from "@/contract/roster";
import { ROSTER_FIELDS } from "@/contract/roster-limits";
import { findHashProblem } from "@/core/passwords/imported-hashes";
import { isEmail, isNoPassword, readIsActive } from "./cells";
import { classifyHeading, type HeadingKind, isOtherEmailHeading } from "./headings";
import { foldWord, quoteCell, type Row, tidyCell } from "./table";

/** `values` are the column's filled cells among the first rows. */
export type Column = { index: number; heading: string; kind?: HeadingKind; values: string[] };

export function describeColumns(headingRow: Row | undefined, body: Row[]): Column[] {
  const width = Math.max(headingRow?.cells.length ?? 0, ...body.map((row) => row.cells.length));
  return Array.from({ length: width }, (_, index) => {
    const heading = tidyCell(headingRow?.cells[index]);
    const values = body.map((row) => tidyCell(row.cells[index])).filter(Boolean);
    return { index, heading, kind: classifyHeading(heading), values };
  });
}

function holdsEmails({ values }: Column): boolean {
  return values.length > 0 && values.filter((value) => isEmail(value)).length >= values.length / 2;
}

function holdsHashes({ values }: Column): boolean {
  return values.some((value) => findHashProblem(value) !== "malformed_hash");
}

export function holdsPasswords(column: Column): boolean {
  return column.kind === "password" && !column.values.every(isNoPassword);
}

export function isSecret(column: Column): boolean {
  return column.kind === "password" || column.kind === "password_hash" || holdsHashes(column);
}

/** Beside a surname, "Name" is the first name, unless its values already include the surname. */
function isBareNameFirstName(columns: Column[], body: Row[]): boolean {
  const find = (kind: HeadingKind): Column | undefined => columns.find((c) => c.kind === kind);
  const [name, surname] = [find("bare_name"), find("last_name")];
  if (!name || !surname || find("first_name")) return false;
  const wordsOf = (row: Row, { index }: Column): string =>
    ` ${tidyCell(row.cells[index])} `.toLowerCase();
  const whole = body.filter((row) => wordsOf(row, name).includes(wordsOf(row, surname)));
  return whole.length <= body.length / 2;
}

/** For each field, the columns that could be it, in groups from the surest down. */
function rankCandidates(columns: Column[], body: Row[]): Record<RosterField, Column[][]> {
  const of = (kind: HeadingKind): Column[] => columns.filter((column) => column.kind === kind);
  const unknown = columns.filter((column) => !column.kind);
  const bareIsFirst = isBareNameFirstName(columns, body);
  return {
    email: [
      of("email").filter((column) => column.values.length > 0),
      of("login").filter(holdsEmails),
      of("email"),
      unknown.filter((column) => !isOtherEmailHeading(column.heading) && holdsEmails(column)),
    ],
    name: [of("name"), bareIsFirst ? [] : of("bare_name")],
    first_name: [of("first_name"), bareIsFirst ? of("bare_name") : []],
    last_name: [of("last_name")],
    second_last_name: [of("second_last_name")],
    role: [of("role")],
    password_hash: [of("password_hash"), [...of("password"), ...unknown].filter(holdsHashes)],
    language: [of("language").slice(0, 1)],
    // "Estado" can also be a part of a postal address.
    active: [
      of("active"),
      of("status").filter(({ values }) => values.some((v) => readIsActive(v, true) !== undefined)),
    ],
    disabled: [of("disabled")],
  };
}

function findChosen(columns: Column[], choice: string | number): Column | undefined {
  if (typeof choice === "number") return columns[choice];
  return columns.find(({ heading }) => heading !== "" && foldWord(heading) === foldWord(choice));
}

function nameColumn({ index, heading }: Column): string {
  return heading ? `${quoteCell(heading)} (${index + 1})` : `(${index + 1})`;
}

/** Decides which column holds each field. Where two could, it asks instead of guessing. */
export function mapColumns(
  columns: Column[],
  body: Row[],
  choices: RosterOptions["columns"] = {},
): { map: ColumnMap; problem?: Omit<FileProblem, "line"> } {
  const map: ColumnMap = {};
  const problems: Omit<FileProblem, "line">[] = [];
  for (const field of ROSTER_FIELDS) {
    const choice = choices[field];
    if (choice === undefined || choice === null) continue;
    const column = findChosen(columns, choice);
    const value = typeof choice === "number" ? String(choice + 1) : quoteCell(choice);
    if (column) map[field] = column.index;
    else problems.push({ reason: "unknown_column", value });
  }
  const taken = new Set(Object.values(map));
  const candidates = rankCandidates(columns, body);
  for (const field of ROSTER_FIELDS.filter((field) => choices[field] === undefined)) {
    const group = candidates[field]
      .map((group) => group.filter(({ index }) => !taken.has(index)))
      .find((group) => group.length > 0);
    if (group?.length === 1) map[field] = group[0]?.index;
    else if (group)
      problems.push({ reason: "ambiguous_column", value: group.map(nameColumn).join(", ") });
  }
  if (map.email === undefined) problems.push({ reason: "no_email_column" });
  if ((map.name ?? map.first_name ?? map.last_name) === undefined) {
    problems.push({ reason: "no_name_column" });
  }
  return { map, problem: problems[0] };
}
