import type { FileProblem, FileReason, RowError, RowReason } from "@/contract/roster";
import { normaliseText } from "@/contract/text";

/** A row that has some text, with the line on which it starts. */
export type Row = { line: number; cells: string[]; hidden?: boolean };

/** Rows arrive a few at a time, and other requests are served in between. */
export type RowBatches = AsyncIterable<Row[]>;

/** A spreadsheet's last row. Excel can save bare separators all the way down to it. */
export const MAX_LINES = 1_048_576;
export const MAX_COLUMNS = 256;
export const MAX_LINE_LENGTH = 256 * 1024;
export const MAX_SHEETS = 200;
/** The most kept of a workbook's cell. It needs a bound, since thousands can share one string. */
export const MAX_CELL_LENGTH = 1024;

/** Stands in a cell for a formula that was never calculated. It reads as a spreadsheet error. */
export const UNSAVED_FORMULA = "#CALC?";

const MAX_QUOTED_LENGTH = 80;

/** Stops the reading of a file. `readRoster` turns it into its result. */
export class UnreadableFile extends Error {
  readonly problem: FileProblem;

  constructor(reason: FileReason, line = 0, value?: string) {
    super(reason);
    this.problem = { line, reason, ...(value === undefined ? {} : { value }) };
  }
}

/** Drops invisible characters, and turns any run of spaces or line breaks into one space. */
export function tidyCell(cell = ""): string {
  return cell
    .replace(/[\0\u00ad\u200b\u200e\u200f\u202a-\u202c\u2060\ufeff]/g, "")
    .replace(/\s+/g, " ")
    .trim();
}

export function hasText(cell: string): boolean {
  return cell !== "" && tidyCell(cell) !== "";
}

/** A cell's text as a message may show it, in a page or a terminal. */
export function quoteCell(cell = ""): string {
  const text = tidyCell(cell).replace(/[\p{Cc}\u202d\u202e]/gu, "\ufffd");
  return text.length > MAX_QUOTED_LENGTH ? `${text.slice(0, MAX_QUOTED_LENGTH)}…` : text;
}

/** What is wrong with a row. */
export type Fault = Omit<RowError, "line">;

export function toFault(reason: RowReason, value?: string): Fault {
  return value === undefined ? { reason } : { reason, value: quoteCell(value) };
}

/** A heading or keyword without its case, accents, spaces and punctuation. */
export function foldWord(text: string): string {
  return normaliseText(text, "NFKD")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");
}
