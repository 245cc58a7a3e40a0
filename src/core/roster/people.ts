import type { ColumnMap, RosterField, RowError, RowReason } from "@/contract/roster";
import { emailSchema, type NewUser, nameSchema } from "@/contract/users";
import { findHashProblem } from "@/core/passwords/imported-hashes";
import {
  isEmail,
  isNoPassword,
  isNull,
  readEmail,
  readIsActive,
  readLocale,
  readRole,
} from "./cells";
import { foldWord, hasText, quoteCell, type Row, tidyCell } from "./table";

export type Person = NewUser & { line: number; active: boolean; passwordHash?: string };

export type TableShape = {
  columns: ColumnMap;
  headingRow?: Row;
  /** In text, unlike in a workbook, an unquoted separator shifts the cells after it. */
  isDelimited: boolean;
  /** Saving in a code page turns the letters that it lacks into question marks. */
  isCodePage: boolean;
};

type Fault = { reason: RowReason; value?: string };
type ReadField = (field: RosterField) => string;

/** Undecodable bytes, or UTF-8 that was once read as a code page and saved again ("MarÃ­a"). */
const DAMAGED_TEXT = /\ufffd|[ÃÂ][\u0080-\u009f\u00a1-\u00bf‘“”‰šœ]|â€/;
const SPREADSHEET_ERROR = /^#(?:N\/[AD]|[¡¿]?[A-Z/0]{3,6}[!?])$/;
/** "Exported by, someone@example.org" above the table is a note, not a person. */
const NOTE_LABEL = /(?::|\b(?:by|por|contact|contacto|author|autor|owner))$/i;

function fault(reason: RowReason, value?: string): Fault {
  return value === undefined ? { reason } : { reason, value: quoteCell(value) };
}

function findTextFault({ cells }: Row, shape: TableShape): Fault | undefined {
  const { email, name, first_name, last_name, second_last_name } = shape.columns;
  for (const index of [email, name, first_name, last_name, second_last_name]) {
    const cell = cells[index ?? -1];
    if (!cell) continue;
    if (DAMAGED_TEXT.test(cell) || (shape.isCodePage && /\?\p{L}|\p{L}\?|\?\?/u.test(cell))) {
      return fault("damaged_text", cell);
    }
    if (SPREADSHEET_ERROR.test(cell)) return fault("spreadsheet_error", cell);
  }
  return undefined;
}

function hasShiftedCells({ cells }: Row, { headingRow, isDelimited }: TableShape): boolean {
  if (!isDelimited || !headingRow || cells.length <= headingRow.cells.length) return false;
  return cells.findLastIndex(hasText) > headingRow.cells.findLastIndex(hasText);
}

function readName(read: ReadField): string | Fault {
  const parts = [read("first_name"), read("last_name"), read("second_last_name")];
  const text = read("name") || parts.filter(Boolean).join(" ");
  if (text === "") return fault("missing_name");
  const name = nameSchema.safeParse(text);
  if (name.success) return name.data;
  return fault(name.error.issues[0]?.code === "too_big" ? "name_too_long" : "invalid_name", text);
}

function readActive(read: ReadField): boolean | Fault {
  for (const field of ["active", "disabled"] as const) {
    const text = read(field);
    const isActive = text === "" || readIsActive(text, field === "active");
    if (isActive === undefined) return fault("unknown_status", text);
    if (!isActive) return false;
  }
  return true;
}

function readPerson(line: number, email: string, read: ReadField): Person | Fault {
  const name = readName(read);
  if (typeof name !== "string") return name;
  const role = read("role") === "" ? "user" : readRole(read("role"));
  if (!role) return fault("unknown_role", read("role"));
  const active = readActive(read);
  if (typeof active !== "boolean") return active;
  const hash = read("password_hash");
  const passwordHash = isNoPassword(hash) ? undefined : hash;
  const hashProblem = passwordHash && findHashProblem(passwordHash);
  // The cell may hold a real password, so no message repeats it.
  if (hashProblem) return fault(hashProblem);
  return { line, email, name, role, active, locale: readLocale(read("language")), passwordHash };
}

/** Lists that were joined end to end, or laid out for printing, repeat their headings. */
function repeatsHeadings({ cells }: Row, headingRow?: Row): boolean {
  if (!headingRow) return false;
  return headingRow.cells.every((heading, at) => foldWord(heading) === foldWord(cells[at] ?? ""));
}

/** Returns a function that judges each row in turn. Its answer is nothing for a title or a note. */
export function createRowReader(shape: TableShape): (row: Row) => Person | RowError | undefined {
  const { columns, headingRow } = shape;
  const firstLines = new Map<string, number>();

  function judge(row: Row, read: ReadField): Person | Fault | undefined {
    const typedEmail = readEmail(read("email"));
    if (headingRow && row.line <= headingRow.line) {
      const isNote = !isEmail(typedEmail) || NOTE_LABEL.test(tidyCell(row.cells[0]));
      return isNote ? undefined : fault("above_headings", typedEmail);
    }
    if (!typedEmail.includes("@") && repeatsHeadings(row, headingRow)) return undefined;
    if (hasShiftedCells(row, shape)) return fault("too_many_cells");
    const textFault = findTextFault(row, shape);
    if (textFault) return textFault;
    if (typedEmail === "") return fault("missing_email");
    const email = emailSchema.safeParse(typedEmail).data;
    if (!email) return fault("invalid_email", typedEmail);
    const firstLine = firstLines.get(email);
    if (firstLine) return fault("duplicate_email", String(firstLine));
    firstLines.set(email, row.line);
    return readPerson(row.line, email, read);
  }

  return (row) => {
    const result = judge(row, (field) => {
      const cell = row.cells[columns[field] ?? -1];
      const text = cell ? tidyCell(cell) : "";
      // Null is also a surname, and some lists are in capitals.
      return isNull(text) && !field.endsWith("name") ? "" : text;
    });
    return result && "reason" in result ? { line: row.line, ...result } : result;
  };
}
