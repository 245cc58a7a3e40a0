import type { PassedOverRow, RosterField, RowError, RowReason } from "@/contract/roster";
import { emailSchema, type NewUser, nameSchema } from "@/contract/users";
import { findHashProblem } from "@/core/passwords/imported-hashes";
import { canonicalEmail } from "@/platform/email-spellings";
import { isBlank, isEmail, isNoPassword, readLocale, splitEmailCell } from "./cells";
import type { ColumnMapping } from "./column-map";
import { mayBePerson } from "./columns";
import { isDamagedText } from "./damaged-text";
import { NAME_FIELDS } from "./name-columns";
import { dropPlaceholders, joinName, type NameCells } from "./names";
import { findPassedOverReason, isNoteLabel } from "./passed-over";
import { hasText, quoteCell, type Row, tidyCell, UNSAVED_FORMULA } from "./table";
import type { ValueReader } from "./values";

export type Person = NewUser & {
  email: string;
  line: number;
  active: boolean;
  passwordHash?: string;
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
};

type RowResult =
  | { person: Person; hasFallbackEmail: boolean }
  | { error: RowError }
  | { passedOver: PassedOverRow };

type Fault = { reason: RowReason; value?: string; column?: number };
type RoleAndState = Pick<Person, "role" | "active">;

/** "#N/A", "#REF!", "#¡DIV/0!" or "#NAME?". */
const SPREADSHEET_ERROR = /^#(?:N\/[AD]|[¡¿]?[A-Z/0]{3,6}[!?])$/;

function toFault(reason: RowReason, value?: string): Fault {
  return value === undefined ? { reason } : { reason, value: quoteCell(value) };
}

function readRawField({ cells }: Row, { fields }: TableShape, field: RosterField): string {
  return cells[fields[field]?.[0]?.index ?? -1] ?? "";
}

function readField(row: Row, shape: TableShape, field: RosterField): string {
  const cell = readRawField(row, shape, field);
  const text = cell && tidyCell(cell);
  return isBlank(text) ? "" : text;
}

function findTextFault(row: Row, shape: TableShape, emailField: RosterField): Fault | undefined {
  for (const field of [emailField, ...NAME_FIELDS]) {
    const cell = readRawField(row, shape, field);
    if (cell === "") continue;
    if (cell === UNSAVED_FORMULA) return toFault("unsaved_formula");
    if (SPREADSHEET_ERROR.test(cell)) return toFault("spreadsheet_error", cell);
    // A link can end in "?subject=…", which is no lost letter.
    const text = cell.replace(/\?subject=.*/i, "");
    if (!shape.keepsDamagedText && isDamagedText(text)) return toFault("damaged_text", cell);
  }
  return undefined;
}

function readName(row: Row, shape: TableShape, emailLabel: string): string | Fault {
  const { fields, chosen } = shape;
  const cells: NameCells = {};
  for (const field of NAME_FIELDS) {
    if (fields[field]?.length) cells[field] = tidyCell(readRawField(row, shape, field));
  }
  if (cells.name && fields.name?.[0] === fields.email?.[0]) cells.name = emailLabel || cells.name;
  const text =
    joinName(shape.isVerbatim ? cells : dropPlaceholders(cells), !!chosen.name) || emailLabel;
  if (text === "") return toFault("missing_name");
  const name = nameSchema.safeParse(text);
  if (name.success) return name.data;
  return toFault(name.error.issues[0]?.code === "too_big" ? "name_too_long" : "invalid_name", text);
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

function passOver(
  { line, cells }: Row,
  shape: TableShape,
  reason: PassedOverRow["reason"],
): RowResult {
  const at = cells.findIndex(hasText);
  const isSecret = reason !== "title" && shape.secretColumns.includes(at);
  return { passedOver: { line, reason, value: isSecret ? "" : quoteCell(cells[at]) } };
}

/** In text, unlike in a workbook, an unquoted separator shifts the cells after it. */
function hasShiftedCells({ cells }: Row, { headingTexts, isText }: TableShape): boolean {
  if (!isText || !headingTexts || cells.length <= headingTexts.length) return false;
  return cells.findLastIndex(hasText) > headingTexts.findLastIndex(hasText);
}

function readAboveHeadings(row: Row, shape: TableShape): RowResult {
  const { email } = splitEmailCell(readField(row, shape, "email"));
  if (!isEmail(email) || isNoteLabel(tidyCell(row.cells[0]))) return passOver(row, shape, "title");
  return { error: { line: row.line, ...toFault("above_headings", email) } };
}

/** Returns a function that reads each row in turn. It gives nothing for the headings. */
export function createRowReader(shape: TableShape): (row: Row) => RowResult | undefined {
  const { fields, headingRow } = shape;
  const firstLines = new Map<string, number>();
  const rowShape = {
    headingRow,
    emailAt: fields.email?.[0]?.index ?? -1,
    nameAndEmail: ["email" as const, ...NAME_FIELDS].flatMap(
      (field) => fields[field]?.[0]?.index ?? [],
    ),
  };

  function readPerson(row: Row, emailField: RosterField): Person | Fault {
    const roleAndState = readRoleAndState(row, shape.valueReaders);
    if (hasShiftedCells(row, shape)) return toFault("too_many_cells");
    const textFault = findTextFault(row, shape, emailField);
    if (textFault) return textFault;
    const typed = splitEmailCell(readField(row, shape, emailField));
    if (typed.email === "") return toFault("missing_email");
    const email = emailSchema.safeParse(typed.email).data;
    if (!email) return toFault("invalid_email", typed.email);
    const firstLine = firstLines.get(canonicalEmail(email));
    if (firstLine) return toFault("duplicate_email", String(firstLine));
    firstLines.set(canonicalEmail(email), row.line);
    const name = readName(row, shape, typed.label);
    if (typeof name !== "string") return name;
    if ("reason" in roleAndState) return roleAndState;
    const hash = readField(row, shape, "password_hash");
    const passwordHash = isNoPassword(hash) ? undefined : hash;
    const hashProblem = passwordHash && findHashProblem(passwordHash);
    // The cell may hold a real password, so no message repeats it.
    if (hashProblem) return toFault(hashProblem);
    const locale = readLocale(readField(row, shape, "language"));
    return { line: row.line, email, name, ...roleAndState, locale, passwordHash };
  }

  return (row) => {
    if (row.line === headingRow?.line) return undefined;
    if (headingRow && row.line < headingRow.line) return readAboveHeadings(row, shape);
    const reason = findPassedOverReason(row, rowShape);
    if (reason && !(shape.isVerbatim && mayBePerson(row))) return passOver(row, shape, reason);
    const hasFallbackEmail =
      isEmail(readRawField(row, shape, "fallback_email")) && readField(row, shape, "email") === "";
    const result = readPerson(row, hasFallbackEmail ? "fallback_email" : "email");
    return "reason" in result
      ? { error: { line: row.line, ...result } }
      : { person: result, hasFallbackEmail };
  };
}
