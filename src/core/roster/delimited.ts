import iconv from "iconv-lite";
import type { RosterEncoding } from "@/contract/roster";
import { unguardCell } from "@/platform/spreadsheet";
import { isEmail } from "./cells";
import { classifyHeading } from "./headings";
import { createPacer } from "./pace";
import { readRecord } from "./records";
import { hasText, MAX_LINES, type Row, type RowBatches, UnreadableFile } from "./table";

const SEPARATORS = [",", ";", "\t", "|"];
const SAMPLE_LENGTH = 32 * 1024;
const SAMPLE_LINES = 60;
const DECODE_BYTES = 256 * 1024;
const BATCH_LENGTH = 8 * 1024;

/** The separator that leaves the most cells that are a known heading or an address. */
function detectSeparator(text: string): string {
  const sample = text.slice(0, SAMPLE_LENGTH);
  const declared = /^"?sep=([^" \n])"?\n/i.exec(sample)?.[1];
  if (declared) return declared;
  const lines = sample.split(/\n+/, SAMPLE_LINES);
  const scores = SEPARATORS.map((separator) => {
    const cells = lines
      .flatMap((line) => line.split(separator, 100))
      .map((cell) => cell.trim().replace(/^"|"$/g, ""))
      .filter((cell) => !SEPARATORS.some((other) => cell.includes(other)));
    return cells.filter((cell) => classifyHeading(cell) || isEmail(cell)).length;
  });
  return SEPARATORS[scores.indexOf(Math.max(...scores))] ?? ",";
}

/** Every kind of line end becomes one `\n`. */
export async function decodeText(file: Buffer, encoding: RosterEncoding): Promise<string> {
  const decoder = iconv.getDecoder(encoding);
  const pace = createPacer();
  const pieces: string[] = [];
  let afterCarriageReturn = false;
  for (let at = 0; at < file.length; at += DECODE_BYTES) {
    const text = decoder.write(file.subarray(at, at + DECODE_BYTES));
    const start = afterCarriageReturn && text.startsWith("\n") ? 1 : 0;
    afterCarriageReturn = text.endsWith("\r");
    pieces.push(text.slice(start).replace(/\r\n?/g, "\n"));
    await pace();
  }
  pieces.push(decoder.end() ?? "");
  return pieces.join("");
}

/** Code fences come along when a table is copied from a chat, and DOS ends a file with Ctrl-Z. */
function isDecoration(cells: string[]): boolean {
  return cells.length === 1 && (/^```\w*$/.test(cells[0] ?? "") || cells[0] === "\x1a");
}

export async function* readDelimited(text: string): RowBatches {
  const separator = detectSeparator(text);
  const pace = createPacer();
  let line = 1;
  let at = 0;
  while (at < text.length) {
    const rows: Row[] = [];
    const batchEnd = Math.min(at + BATCH_LENGTH, text.length);
    while (at < batchEnd) {
      if (line > MAX_LINES) throw new UnreadableFile("too_many_rows");
      const { cells, length, lineCount } = readRecord(text, at, separator, line);
      if (cells.some(hasText) && !isDecoration(cells)) {
        rows.push({ line, cells: cells.map(unguardCell) });
      }
      at += length + 1;
      line += lineCount;
    }
    yield rows;
    await pace();
  }
}
