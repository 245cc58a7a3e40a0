import { MAX_COLUMNS, MAX_LINE_LENGTH, UnreadableFile } from "./table";

// csv-parse builds an error object for each row whose width differs from the first, which is every
// row under a title: that tripled the time to read a list, and made blank lines slow to refuse.

/** `end` is the position of the separator or line end that follows. */
type Field = { value: string; end: number };
type TextRecord = { cells: string[]; length: number; lineCount: number };

function skipSpaces(text: string, from: number): number {
  let at = from;
  while (text[at] === " ") at += 1;
  return at;
}

function readPlainField(text: string, start: number, separator: string): Field {
  let end = start;
  while (end < text.length && text[end] !== separator && text[end] !== "\n") end += 1;
  return { value: text.slice(start, end), end };
}

/** Reads one field. It gives nothing where an unclosed quote would take in the rows below it. */
function readField(text: string, start: number, separator: string): Field | undefined {
  const first = skipSpaces(text, start);
  // Exports write `="007"` so that a spreadsheet keeps the cell as text.
  const opening = text.startsWith('="', first) ? first + 1 : first;
  if (text[opening] !== '"') return readPlainField(text, start, separator);
  let closing = text.indexOf('"', opening + 1);
  while (closing >= 0 && text[closing + 1] === '"') closing = text.indexOf('"', closing + 2);
  if (closing < 0) return opening === first ? undefined : readPlainField(text, start, separator);
  const value = text.slice(opening + 1, closing).replaceAll('""', '"');
  const end = skipSpaces(text, closing + 1);
  if (end === text.length || text[end] === separator || text[end] === "\n") return { value, end };
  // Text goes on after the quotes, as in `"Pepe" Ruiz`, so they are part of it.
  return value.includes("\n") && opening === first
    ? undefined
    : readPlainField(text, start, separator);
}

function splitQuoted(text: string, separator: string, line: number): TextRecord {
  const cells: string[] = [];
  let end = -1;
  do {
    const field = readField(text, end + 1, separator);
    if (!field) throw new UnreadableFile("unclosed_quote", line);
    if (cells.length < MAX_COLUMNS) cells.push(field.value);
    end = field.end;
  } while (text[end] === separator);
  return { cells, length: end, lineCount: text.slice(0, end).split("\n").length };
}

/** Reads the RFC 4180 record at `start` of text whose lines end in `\n`. */
export function readRecord(
  text: string,
  start: number,
  separator: string,
  line: number,
): TextRecord {
  const ahead = text.slice(start, start + MAX_LINE_LENGTH);
  const lineEnd = ahead.indexOf("\n");
  const firstLine = lineEnd < 0 ? ahead : ahead.slice(0, lineEnd);
  const record = firstLine.includes('"')
    ? splitQuoted(ahead, separator, line)
    : { cells: firstLine.split(separator, MAX_COLUMNS), length: firstLine.length, lineCount: 1 };
  if (record.length >= MAX_LINE_LENGTH) throw new UnreadableFile("line_too_long", line);
  return record;
}
