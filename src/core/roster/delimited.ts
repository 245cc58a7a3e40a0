import { isUtf8 } from "node:buffer";
import iconv from "iconv-lite";
import type { RosterEncoding } from "@/contract/roster";
import { inBatches } from "@/platform/in-batches";
import { unguardCell } from "@/platform/spreadsheet";
import { isEmail } from "./cells";
import { classifyHeading } from "./headings";
import { createPacer } from "./pace";
import { readRecord } from "./records";
import { hasText, MAX_LINES, type Row, type RowBatches, UnreadableFile } from "./table";

export const SEPARATORS = [",", ";", "\t", "|"];
const SAMPLE_LENGTH = 32 * 1024;
const SAMPLE_LINES = 60;
const DECODE_BYTES = 256 * 1024;
const BATCH_LENGTH = 8 * 1024;
const MAX_RECIPIENT_LIST_LENGTH = 512 * 1024;

/** `Ana Ruiz <ana@example.org>` or `"Ruiz, Ana" <ana@example.org>;`, as mail programs list them. */
const RECIPIENT =
  / *([^<>@;\t|]{0,200}<[^<>\s@]+@[^<>\s]+>|[^<>\s@,;|"]+@[^<>\s,;|"]+(?= *(?:[,;]|$))) *[,;]? */gy;
/** `"Ana;ana@example.org",,`: the separator is the one after the quotes, not the one inside. */
const ONE_QUOTED_CELL = /^"(?:[^"]|"")*"([,;\t])\1*$/;
/** `="007"`, or `=HYPERLINK("mailto:ana@example.org","Ana")`. The group is the first text. */
const TEXT_FORMULA = /^=(?:"((?:[^"]|"")*)"|HYPERLINK\("(mailto:[^"]*)".*\))$/i;
/** `X'416e61'`: how Active Directory's csvde writes text that is not plain ASCII. */
const HEX_TEXT = /^X'((?:[0-9a-f]{2})+)'$/i;

/** The separator that leaves the most cells that are a known heading or an email address. */
function detectSeparator(text: string): string {
  const sample = text.slice(0, SAMPLE_LENGTH);
  const declared = /^"?sep=([^" \n])"?\n/i.exec(sample)?.[1];
  if (declared) return declared;
  const lines = sample.split(/\n+/, SAMPLE_LINES);
  const trailing = lines.filter(Boolean).map((line) => ONE_QUOTED_CELL.exec(line)?.[1]);
  if (trailing[0] && trailing.every((separator) => separator === trailing[0])) return trailing[0];
  const scores = SEPARATORS.map((separator) => {
    const cells = lines
      .flatMap((line) => line.split(separator, 100))
      .map((cell) => cell.trim().replace(/^=?"|"$/g, ""))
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

function unescapeCell(cell: string): string {
  const formula = cell[0] === "=" && TEXT_FORMULA.exec(cell);
  if (formula) return formula[1]?.replaceAll('""', '"') ?? formula[2] ?? "";
  const hex = cell[0] === "X" && HEX_TEXT.exec(cell)?.[1];
  const bytes = hex ? Buffer.from(hex, "hex") : undefined;
  return bytes && isUtf8(bytes) ? bytes.toString() : unguardCell(cell);
}

/** The recipients on a line that has nothing else. */
function splitRecipients(line: string): string[] | undefined {
  const matches = [...line.matchAll(RECIPIENT)];
  const length = matches.reduce((sum, [whole]) => sum + whole.length, 0);
  return length === line.length ? matches.map(([, recipient = ""]) => recipient) : undefined;
}

/** A pasted list of recipients is not a table: its commas are in names, or between people. */
function readRecipientList(text: string): Row[] | undefined {
  if (text.length > MAX_RECIPIENT_LIST_LENGTH || !text.includes("<")) return undefined;
  const rows: Row[] = [];
  for (const [at, line] of text.split("\n").entries()) {
    const recipients = splitRecipients(line.trim());
    if (!recipients) return undefined;
    rows.push(...recipients.map((recipient) => ({ line: at + 1, cells: [recipient] })));
  }
  // In `Ana Ruiz,Ana <ana@example.org>` the comma separates two columns.
  return rows.some(({ cells }) => /^[^"]*,[^ ]/.test(cells[0] ?? "")) ? undefined : rows;
}

export async function* readDelimited(text: string): RowBatches {
  const recipients = readRecipientList(text);
  if (recipients) {
    yield* inBatches(recipients);
    return;
  }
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
        rows.push({ line, cells: cells.map(unescapeCell) });
      }
      at += length + 1;
      line += lineCount;
    }
    yield rows;
    await pace();
  }
}
