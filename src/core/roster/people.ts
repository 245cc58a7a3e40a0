import type { PassedOverRow, RosterField, RosterOptions, RowError } from "@/contract/roster";
import type { SignInNames } from "@/contract/sign-in-names";
import { emailSchema, type NewUser, nameSchema } from "@/contract/users";
import { findHashProblem } from "@/core/passwords/imported-hashes";
import { canonicalEmail } from "@/platform/email-spellings";
import {
  findCellFault,
  isBlank,
  isEmail,
  isNoPassword,
  isPlaceholder,
  readLocale,
  splitEmailCell,
} from "./cells";
import type { ColumnMapping } from "./column-map";
import type { EndDateReader } from "./end-date-cells";
import type { GroupReader } from "./group-cells";
import { NAME_FIELDS, NAME_PARTS } from "./name-columns";
import { dropPlaceholders, endsInState, joinName, joinParts, type NameCells } from "./names";
import { findPassedOverReason, isNoteLabel } from "./passed-over";
import {
  type Fault,
  hasText,
  quoteCell,
  type Row,
  tidyCell,
  toFault,
  UNSAVED_FORMULA,
} from "./table";
import { parseUsername } from "./username-columns";
import type { ValueReader } from "./values";

export type Person = NewUser &
  SignInNames & {
    line: number;
    active: boolean;
    passwordHash?: string;
    /** Absent if the file has no column for them. */
    groups?: string[];
  };

export type TableShape = Pick<ColumnMapping, "fields" | "chosen"> & {
  headingRow?: Row;
  headingTexts?: string[];
  isText: boolean;
  /** The positions of passwords and hashes, which no result may quote. */
  secretColumns: number[];
  /** Names are taken as they are, and no row below the headings is passed over. */
  isVerbatim: boolean;
  keepsDamagedText: boolean;
  valueReaders: ValueReader[];
  groupReader?: GroupReader;
  endDateReader?: EndDateReader;
};

type RowResult =
  | { person: Person; hasFallbackEmail: boolean }
  | { error: RowError }
  | { passedOver: PassedOverRow };

type RoleAndState = Pick<Person, "role" | "active">;
type Names = Pick<Person, "name" | "givenName" | "familyName">;

const TEXT_FIELDS = ["username", ...NAME_FIELDS] as const;

function readRawField({ cells }: Row, { fields }: TableShape, field: RosterField): string {
  return cells[fields[field]?.[0]?.index ?? -1] ?? "";
}

function readField(row: Row, shape: TableShape, field: RosterField): string {
  const cell = readRawField(row, shape, field);
  const text = cell && tidyCell(cell);
  // "nan" and "null" are possible user names, which an export must keep.
  return isBlank(text) && !(shape.isVerbatim && field === "username") ? "" : text;
}

function findTextFault(row: Row, shape: TableShape, emailField: RosterField): Fault | undefined {
  for (const field of [emailField, ...TEXT_FIELDS]) {
    const cell = readRawField(row, shape, field);
    const fault = cell && findCellFault(cell, shape.keepsDamagedText);
    if (fault) return fault;
  }
  return undefined;
}

/** The field that has the row's email address: its own, or else a login that is one. */
function findEmailField(row: Row, shape: TableShape): RosterField {
  if (readField(row, shape, "email") !== "") return "email";
  const logins = ["fallback_email", "username"] as const;
  return logins.find((field) => isEmail(readRawField(row, shape, field))) ?? "email";
}

function readSignInNames(row: Row, shape: TableShape, typedEmail: string): SignInNames | Fault {
  const login = readField(row, shape, "username");
  const typedUsername = isEmail(login) || (!shape.isVerbatim && isPlaceholder(login)) ? "" : login;
  // One column can hold an email address in some rows and a user name in others.
  const isShared = shape.fields.email?.[0] === shape.fields.username?.[0];
  const hasEmail = typedEmail !== "" && !(isShared && !typedEmail.includes("@"));
  if (!hasEmail && typedUsername === "") return toFault("missing_email");
  const email = hasEmail ? emailSchema.safeParse(typedEmail).data : null;
  if (email === undefined) return toFault("invalid_email", typedEmail);
  const username = typedUsername ? parseUsername(typedUsername, shape.isVerbatim) : null;
  return username === undefined ? toFault("invalid_username", typedUsername) : { email, username };
}

function readNames(row: Row, shape: TableShape, emailLabel: string): Names | Fault {
  const { fields, chosen, isVerbatim } = shape;
  const typed: NameCells = {};
  for (const field of NAME_FIELDS) {
    const cell = readRawField(row, shape, field);
    if (fields[field]?.length) typed[field] = isVerbatim ? cell.trim() : tidyCell(cell);
  }
  if (typed.name && fields.name?.[0] === fields.email?.[0]) typed.name = emailLabel || typed.name;
  const cells = isVerbatim ? typed : dropPlaceholders(typed);
  const name = joinName(cells, !!chosen.name) || emailLabel;
  if (name === "") return toFault("missing_name");
  const isGuessed = NAME_PARTS.some((part) => fields[part]?.[0]?.isPartGuessed && !chosen[part]);
  const names: Names = isGuessed ? { name } : { name, ...joinParts(cells) };
  for (const key of ["name", "givenName", "familyName"] as const) {
    const text = names[key];
    if (!text) continue;
    const { data, error } = nameSchema.safeParse(text);
    if (error)
      return toFault(error.issues[0]?.code === "too_big" ? "name_too_long" : "invalid_name", text);
    names[key] = data;
  }
  return names;
}

/** Reads every column even after a fault, so that each value is counted. */
function readRoleAndState({ cells }: Row, readers: ValueReader[]): RoleAndState | Fault {
  const result: RoleAndState = { role: "user", active: true };
  let fault: Fault | undefined;
  for (const { read, field, column } of readers) {
    const cell = cells[column.index];
    const meaning = read(cell);
    if (cell === UNSAVED_FORMULA) fault ??= toFault("unsaved_formula");
    if (meaning === "admin") result.role = "admin";
    if (meaning === "disabled") result.active = false;
    if (meaning) continue;
    const reason = field === "role" ? "unknown_role" : "unknown_status";
    fault ??= { ...toFault(reason, cell), column: column.index };
  }
  return fault ?? result;
}

export function passOver(
  { line, cells }: Row,
  shape: TableShape,
  reason: PassedOverRow["reason"],
): { passedOver: PassedOverRow } {
  const at = cells.findIndex(hasText);
  const isSecret = reason !== "title" && shape.secretColumns.includes(at);
  return { passedOver: { line, reason, value: isSecret ? "" : quoteCell(cells[at]) } };
}

/** In text, unlike in a workbook, an unquoted separator shifts the cells after it. */
function hasShiftedCells({ cells }: Row, { headingTexts, isText }: TableShape): boolean {
  if (!isText || !headingTexts || cells.length <= headingTexts.length) return false;
  return cells.findLastIndex(hasText) > headingTexts.findLastIndex(hasText);
}

function isExportedUser(row: Row, shape: TableShape): boolean {
  if (!shape.isVerbatim) return false;
  return (
    readRawField(row, shape, "email").includes("@") || hasText(readRawField(row, shape, "username"))
  );
}

function readAboveHeadings(row: Row, shape: TableShape): RowResult {
  const { email } = splitEmailCell(readField(row, shape, "email"));
  if (!isEmail(email) || isNoteLabel(tidyCell(row.cells[0]))) return passOver(row, shape, "title");
  return { error: { line: row.line, ...toFault("above_headings", email) } };
}

/** Returns a function that reads each row in turn. It gives nothing for the headings. */
export function createRowReader(
  shape: TableShape,
  { keepLines, ignoreLines }: RosterOptions,
): (row: Row) => RowResult | undefined {
  const { fields, headingRow } = shape;
  const firstLines = new Map<string, number>();
  const rowShape = {
    headingRow,
    emailAt: fields.email?.[0]?.index ?? -1,
    usernameAt: fields.username?.[0]?.index ?? -1,
    personAt: ["email" as const, ...TEXT_FIELDS].flatMap(
      (field) => fields[field]?.[0]?.index ?? [],
    ),
  };

  /** Only an email address has an `@`, so one map serves both kinds. */
  function findRepeat({ email, username }: SignInNames, line: number): Fault | undefined {
    const emailKey = email && canonicalEmail(email);
    const emailLine = emailKey && firstLines.get(emailKey);
    if (emailLine) return toFault("duplicate_email", String(emailLine));
    const usernameLine = username && firstLines.get(username);
    if (usernameLine) return toFault("duplicate_username", String(usernameLine));
    if (emailKey) firstLines.set(emailKey, line);
    if (username) firstLines.set(username, line);
    return undefined;
  }

  function readPerson(row: Row, emailField: RosterField): Person | Fault {
    const { line } = row;
    const roleAndState = readRoleAndState(row, shape.valueReaders);
    if (hasShiftedCells(row, shape)) return toFault("too_many_cells");
    const textFault = findTextFault(row, shape, emailField);
    if (textFault) return textFault;
    const typed = splitEmailCell(readField(row, shape, emailField));
    const signInNames = readSignInNames(row, shape, typed.email);
    if ("reason" in signInNames) return signInNames;
    const repeat = findRepeat(signInNames, line);
    if (repeat) return repeat;
    const names = readNames(row, shape, typed.label);
    if ("reason" in names) return names;
    if ("reason" in roleAndState) return roleAndState;
    const mayHaveRemark = roleAndState.active && !shape.isVerbatim && !keepLines?.includes(line);
    if (mayHaveRemark && endsInState(names.name)) return toFault("state_in_name", names.name);
    const hash = readField(row, shape, "password_hash");
    const passwordHash = isNoPassword(hash) ? undefined : hash;
    const hashProblem = passwordHash && findHashProblem(passwordHash);
    // The cell may hold a real password, so no message repeats it.
    if (hashProblem) return toFault(hashProblem);
    const locale = readLocale(readField(row, shape, "language"));
    const groups = shape.groupReader?.read(row);
    if (groups && "reason" in groups) return groups;
    const endDate = readField(row, shape, "end_date");
    const endsAt = endDate === "" ? undefined : shape.endDateReader?.read(endDate, line);
    if (endsAt && "reason" in endsAt) return endsAt;
    return {
      line,
      ...signInNames,
      ...names,
      ...roleAndState,
      locale,
      passwordHash,
      groups,
      endsAt,
    };
  }

  return (row) => {
    if (row.line === headingRow?.line) return undefined;
    if (ignoreLines?.includes(row.line)) return passOver(row, shape, "ignored");
    if (headingRow && row.line < headingRow.line) return readAboveHeadings(row, shape);
    const reason = !keepLines?.includes(row.line) && findPassedOverReason(row, rowShape);
    if (reason && (reason === "repeated_headings" || !isExportedUser(row, shape))) {
      return passOver(row, shape, reason);
    }
    const emailField = findEmailField(row, shape);
    const result = readPerson(row, emailField);
    return "reason" in result
      ? { error: { line: row.line, ...result } }
      : { person: result, hasFallbackEmail: emailField !== "email" };
  };
}
