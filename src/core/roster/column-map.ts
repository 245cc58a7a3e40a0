import type { ColumnChoice, FileProblem, RosterField, RosterOptions } from "@/contract/roster";
import { MULTI_COLUMN_FIELDS, ROSTER_FIELDS } from "@/contract/roster-limits";
import { type Column, haveSameValues, holdsEmails, isFilled } from "./columns";
import { findEmailColumns, findLoginEmails } from "./email-columns";
import { type HeadingKind, namesSeveralGroups } from "./headings";
import { findNameColumns, holdsLabelledEmails, NAME_FIELDS } from "./name-columns";
import { foldWord, quoteCell, type Row } from "./table";
import { findUsernameColumns } from "./username-columns";
import { readStateWord, readYesOrNo, saysDisabled } from "./value-words";

/** States and groups can have several columns, and any other field has one. */
export type FieldColumns = Partial<Record<RosterField, Column[]>>;

export type ColumnMapping = {
  fields: FieldColumns;
  /** The admin's own choices. An empty list is a field that they left out. */
  chosen: FieldColumns;
  ignored: Column[];
  isEmailDoubtful: boolean;
  problem?: Omit<FileProblem, "line">;
};

/** In Portero's own export these are what their headings say, whatever their cells look like. */
const VERBATIM_FIELDS = ["email", "username", "name", "first_name", "last_name"] as const;

type Problems = NonNullable<ColumnMapping["problem"]>[];

/** Finds a column by position or heading, or adds to `problems` that there is none. */
export function findChosenColumn(
  columns: Column[],
  choice: ColumnChoice,
  problems: Problems,
): Column[] {
  const column =
    typeof choice === "number"
      ? columns[choice]
      : columns.find(({ heading }) => heading !== "" && foldWord(heading) === foldWord(choice));
  if (column) return [column];
  const value = typeof choice === "number" ? String(choice + 1) : quoteCell(choice);
  problems.push({ reason: "unknown_column", value });
  return [];
}

/** A column as messages name it: "Email (3)". */
export function labelColumn({ index, heading }: Column): string {
  return heading ? `${quoteCell(heading)} (${index + 1})` : `(${index + 1})`;
}

function holdsStates({ distinct, states }: Column): boolean {
  const isState = (text: string): boolean =>
    !!readStateWord(text) || readYesOrNo(text) !== undefined;
  return !!states || distinct.some(isState);
}

/** A school may write "Left" in place of a class, which is asked about. "Groups" is taken as it is. */
function holdsGroups({ heading, distinct }: Column): boolean {
  return namesSeveralGroups(heading) || !distinct.some(saysDisabled);
}

function findOtherColumns(columns: Column[]): FieldColumns {
  const of = (kind: HeadingKind): Column[] => columns.filter((column) => column.kind === kind);
  const hashes = [
    of("password_hash").filter(isFilled),
    columns.filter(({ hashes, kind }) => hashes === "known" && (!kind || kind === "password")),
    of("password_hash").slice(0, 1),
  ];
  return {
    username: findUsernameColumns(columns),
    role: of("role"),
    groups: of("groups").filter(holdsGroups),
    end_date: of("end_date"),
    password_hash: hashes.find((group) => group.length > 0),
    language: of("language").slice(0, 1),
    active: [...of("active"), ...of("status").filter(holdsStates)],
    disabled: of("disabled"),
  };
}

/** Decides which columns hold each field. Where two could, it asks instead of guessing. */
export function mapColumns(
  columns: Column[],
  body: Row[],
  options: RosterOptions,
  isVerbatim: boolean,
): ColumnMapping {
  const problems: Problems = [];
  const find = (choice: ColumnChoice): Column[] => findChosenColumn(columns, choice, problems);
  const chosen: FieldColumns = {};
  for (const field of ROSTER_FIELDS) {
    const choice = options.columns?.[field];
    if (choice !== undefined) chosen[field] = [choice ?? []].flat().flatMap(find);
  }
  const ignored = (options.ignoreColumns ?? []).flatMap(find);
  const fields = { ...chosen };
  const listFree = (): Column[] => {
    const taken = [...Object.values(fields).flat(), ...ignored];
    return columns.filter((column) => column.about !== "relative" && !taken.includes(column));
  };
  const assign = (found: FieldColumns): void => {
    for (const field of ROSTER_FIELDS) {
      const group = found[field] ?? [];
      const [first] = group;
      if (!first || chosen[field]) continue;
      if (MULTI_COLUMN_FIELDS.includes(field)) fields[field] = group;
      else if (group.every((other) => haveSameValues(first, other))) fields[field] = [first];
      else problems.push({ reason: "ambiguous_column", value: group.map(labelColumn).join(", ") });
    }
  };

  for (const field of isVerbatim ? VERBATIM_FIELDS : []) {
    const column = listFree().find(({ kind }) => kind === field);
    if (column && !chosen[field]) fields[field] = chosen[field] = [column];
  }
  assign(findNameColumns(listFree(), body, chosen));
  const names = NAME_FIELDS.flatMap((field) => fields[field] ?? []);
  // The email addresses can stand in for the names, so a column chosen for that stays a candidate.
  const free = [
    ...listFree(),
    ...(chosen.name ?? []).filter((name) => !chosen.username?.includes(name)),
  ];
  const emails = findEmailColumns(free, {
    all: columns,
    names: names.filter((name) => !holdsEmails(name)),
    body,
  });
  assign({ email: emails.columns });
  const [email] = fields.email ?? [];
  assign(findOtherColumns(listFree()));
  if (email?.hasBlanks) assign({ fallback_email: findLoginEmails(listFree()).slice(0, 1) });

  if (!email && !fields.username?.some(isFilled)) problems.push({ reason: "no_email_column" });
  else if (names.length === 0 && !(email && holdsLabelledEmails(email)))
    problems.push({ reason: "no_name_column" });
  if (options.rolesAsGroups && !fields.role?.length) problems.push({ reason: "no_role_column" });
  const isEmailDoubtful = emails.isDoubtful && !chosen.email;
  return { fields, chosen, ignored, isEmailDoubtful, problem: problems[0] };
}
