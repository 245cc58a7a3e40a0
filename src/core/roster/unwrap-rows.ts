// Undoes what other programs wrap around the cells of a row, in text files and workbooks alike.
import { isEmail } from "./cells";
import { areMostly } from "./columns";
import { SEPARATORS } from "./delimited";
import { classifyHeading } from "./headings";
import { readRecord } from "./records";
import { hasText, type Row, type RowBatches } from "./table";

/** `'ana@example.org`. Auth0 puts an apostrophe before each text, to keep it from being a formula. */
const EMAIL_AFTER_APOSTROPHE = /^'[^'\s@]\S{0,64}@[^\s']+$/;

function dropApostrophes(row: Row): Row {
  const isGuarded = row.cells.some((cell) => cell[0] === "'" && EMAIL_AFTER_APOSTROPHE.test(cell));
  return isGuarded ? { ...row, cells: row.cells.map((cell) => cell.replace(/^'/, "")) } : row;
}

function splitPackedRow(row: Row, separator: string): Row {
  const [text, ...others] = row.cells.filter(hasText);
  if (text === undefined || others.length > 0) return row;
  return { ...row, cells: readRecord(text.replace(/[\r\n]/g, " "), 0, separator, row.line).cells };
}

/** A list of user names has no email address to tell by. */
function findPackedHeadings(sample: Row[]): string | undefined {
  if (sample.some(({ cells }) => cells.filter(hasText).length > 1)) return undefined;
  const texts = sample.map(({ cells }) => cells.find(hasText) ?? "");
  return SEPARATORS.find((separator) =>
    texts.some((text) => text.split(separator, 256).filter(classifyHeading).length > 1),
  );
}

/** A spreadsheet that opened a CSV file with the wrong separator has each line in one cell. */
export function findPackedSeparator(sample: Row[]): string | undefined {
  const withEmail = sample.filter((row) => row.cells.some((cell) => cell.includes("@")));
  if (withEmail.length === 0) return findPackedHeadings(sample);
  return SEPARATORS.find((separator) =>
    areMostly(withEmail, ({ cells }) => {
      const [text = "", ...others] = cells.filter(hasText);
      if (others.length > 0 || isEmail(text)) return false;
      return text.split(separator, 256).some((part) => isEmail(part));
    }),
  );
}

export async function* unwrapRows(
  batches: RowBatches | Row[][],
  packedSeparator?: string,
): RowBatches {
  for await (const rows of batches) {
    yield rows.map((row) =>
      dropApostrophes(packedSeparator ? splitPackedRow(row, packedSeparator) : row),
    );
  }
}
