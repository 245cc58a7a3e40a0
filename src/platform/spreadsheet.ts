import { stringify } from "csv-stringify/sync";

export type Cell = string | number | null;

const BYTE_ORDER_MARK = "\ufeff";
const ROWS_PER_CHUNK = 200;

// Excel splits on the separator of the reader's region, whatever the file uses, so a cell can also
// begin after any separator inside our text. Text that already has apostrophes there gets one more,
// which makes the change reversible.
const CELL_START = /(?<=^|[,;\t\r\n])/.source;
/** Matches before `=1+1`, ` @SUM(A1)` or `'-2`, also with full-width signs. */
const FORMULA_AHEAD = /(?=['" \u00a0]*[=+\-@\uff1d\uff0b\uff0d\uff20])/.source;
/** Matches before a tab or a carriage return, also after apostrophes. */
const CONTROL_AHEAD = /(?='*[\t\r])/.source;
/** Where an apostrophe goes: `a,=1` becomes `a,'=1`. `GUARD` finds it again. */
const NEEDS_GUARD = new RegExp(`${CELL_START}${FORMULA_AHEAD}|^${CONTROL_AHEAD}`, "g");
const GUARD = new RegExp(`${CELL_START}'${FORMULA_AHEAD}|^'${CONTROL_AHEAD}`, "g");

function guardCell(text: string): string {
  return text.replace(NEEDS_GUARD, "'");
}

/** Undoes what `toCsv` does to a cell's text, so that an export imports again unchanged. */
export function unguardCell(text: string): string {
  return text.includes("'") ? text.replace(GUARD, "") : text;
}

function writeRows(rows: Cell[][], delimiter: string): string {
  return stringify(rows, {
    delimiter,
    record_delimiter: "windows",
    quoted_match: /[,;\t\r\n]|^\s|\s$/,
    cast: { string: guardCell },
  });
}

/**
 * Streams CSV that Excel opens as UTF-8, with no text that it would run as a formula.
 * Excel expects semicolons in regions that write a decimal comma.
 */
export async function* toCsv(
  header: string[],
  rows: AsyncIterable<Cell[]> | Iterable<Cell[]>,
  delimiter: "," | ";" = ",",
): AsyncIterable<string> {
  yield BYTE_ORDER_MARK + writeRows([header], delimiter);
  let chunk: Cell[][] = [];
  for await (const row of rows) {
    chunk.push(row);
    if (chunk.length < ROWS_PER_CHUNK) continue;
    yield writeRows(chunk, delimiter);
    chunk = [];
  }
  if (chunk.length > 0) yield writeRows(chunk, delimiter);
}
