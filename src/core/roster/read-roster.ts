import type {
  FileProblem,
  RosterLayout,
  RosterNotice,
  RosterOptions,
  RowError,
} from "@/contract/roster";
import { MAX_ROSTER_BYTES, MAX_ROSTER_ROWS } from "@/contract/roster-limits";
import { isEmail } from "./cells";
import { describeColumns, holdsPasswords, isSecret, mapColumns } from "./columns";
import { decodeText, readDelimited } from "./delimited";
import { detectEncoding } from "./encoding";
import { findHeadingRow } from "./heading-row";
import { createPacer } from "./pace";
import { createRowReader, type Person, type TableShape } from "./people";
import { foldWord, quoteCell, type Row, type RowBatches, UnreadableFile } from "./table";
import { openWorkbook, type Sheet } from "./workbook";

/** With a `problem`, there are no people, and the layout says how far reading got. */
export type Roster = {
  layout: RosterLayout;
  people: Person[];
  errors: RowError[];
  notices: RosterNotice[];
  problem?: FileProblem;
};

const SAMPLE_ROWS = 100;
const ZIP_SIGNATURE = "504b0304";
/** Both the `.xls` format and a password-protected `.xlsx` come in this container. */
const COMPOUND_FILE_SIGNATURE = "d0cf11e0";

async function takeSample(batches: RowBatches): Promise<Row[]> {
  const sample: Row[] = [];
  for await (const rows of batches) {
    sample.push(...rows.slice(0, SAMPLE_ROWS - sample.length));
    if (sample.length >= SAMPLE_ROWS) break;
  }
  return sample;
}

/** A sheet of instructions may mention one address. A list has a column of them, or its heading. */
function looksLikeRoster(sample: Row[]): boolean {
  const headingRow = findHeadingRow(sample);
  const body = sample.filter((row) => row.line > (headingRow?.line ?? 0));
  const { email, ...others } = mapColumns(describeColumns(headingRow, body), body).map;
  const people = body.filter((row) => row.cells.some((cell) => isEmail(cell))).length;
  return people > (email !== undefined && Object.keys(others).length > 0 ? 0 : 1);
}

async function chooseSheet(sheets: Sheet[], chosen?: string): Promise<Sheet> {
  if (chosen !== undefined) {
    const sheet =
      sheets.find(({ name }) => name === chosen) ??
      sheets.find(({ name }) => foldWord(name) === foldWord(chosen));
    if (!sheet) throw new UnreadableFile("unknown_sheet", 0, quoteCell(chosen));
    return sheet;
  }
  const visible = sheets.filter((sheet) => !sheet.hidden);
  const rosters: Sheet[] = [];
  for (const sheet of visible.length > 1 ? visible : []) {
    if (looksLikeRoster(await takeSample(sheet.read()))) rosters.push(sheet);
  }
  if (rosters.length > 1) {
    throw new UnreadableFile(
      "ambiguous_sheet",
      0,
      rosters.map(({ name }) => quoteCell(name)).join(", "),
    );
  }
  const sheet = rosters[0] ?? visible[0];
  if (!sheet) throw new UnreadableFile("empty_file");
  return sheet;
}

/** The content decides the format. A file's name often says something else. */
async function openTable(
  file: Buffer,
  options: RosterOptions,
  roster: Roster,
): Promise<() => RowBatches> {
  if (file.length > MAX_ROSTER_BYTES) throw new UnreadableFile("file_too_large");
  const signature = file.toString("hex", 0, 4);
  if (signature === COMPOUND_FILE_SIGNATURE) throw new UnreadableFile("old_workbook");
  if (signature === ZIP_SIGNATURE) {
    const sheets = await openWorkbook(file);
    roster.layout.sheets = sheets.map(({ name }) => name);
    const sheet = await chooseSheet(sheets, options.sheet);
    roster.layout.sheet = sheet.name;
    return sheet.read;
  }
  const { encoding, notice } = await detectEncoding(file, options.encoding);
  roster.layout.encoding = encoding;
  if (notice) roster.notices.push(notice);
  const text = await decodeText(file, encoding);
  return () => readDelimited(text);
}

function detectShape(
  sample: Row[],
  options: RosterOptions,
  { layout, notices }: Roster,
): TableShape {
  if (sample.length === 0) throw new UnreadableFile("empty_file");
  const headingRow = findHeadingRow(sample);
  const line = headingRow?.line ?? 0;
  const body = sample.filter((row) => row.line > line);
  const columns = describeColumns(headingRow, body);
  const { map, problem } = mapColumns(columns, body, options.columns);
  layout.headingLine = headingRow?.line;
  layout.columns = map;
  layout.headings = columns.map((column) => ({
    heading: quoteCell(column.heading),
    example: isSecret(column) ? "" : quoteCell(column.values[0]),
  }));
  const passwords = columns.find((c) => c.index !== map.password_hash && holdsPasswords(c));
  if (passwords)
    notices.push({ line, reason: "passwords_ignored", value: quoteCell(passwords.heading) });
  if (body.length === 0 && columns.some(({ kind }) => kind)) throw new UnreadableFile("no_rows");
  if (problem) throw new UnreadableFile(problem.reason, line, problem.value);
  const { encoding } = layout;
  const isCodePage = encoding !== undefined && !encoding.startsWith("utf");
  return { columns: map, headingRow, isDelimited: encoding !== undefined, isCodePage };
}

async function readRows(batches: RowBatches, shape: TableShape, roster: Roster): Promise<void> {
  const { people, errors, notices } = roster;
  const readRow = createRowReader(shape);
  const pace = createPacer();
  const hiddenLines: number[] = [];
  for await (const rows of batches) {
    for (const row of rows) {
      const result = readRow(row);
      if (result && "reason" in result) errors.push(result);
      else if (result) people.push(result);
      if (result && row.hidden) hiddenLines.push(row.line);
    }
    if (people.length + errors.length > MAX_ROSTER_ROWS) throw new UnreadableFile("too_many_rows");
    await pace();
  }
  if (people.length + errors.length === 0) throw new UnreadableFile("no_rows");
  const [line] = hiddenLines;
  if (line) notices.push({ line, reason: "hidden_rows", value: String(hiddenLines.length) });
}

/** Reads a CSV, TSV or XLSX file into people and bad rows. It touches no database. */
export async function readRoster(file: Buffer, options: RosterOptions = {}): Promise<Roster> {
  const layout: RosterLayout = { sheets: [], headings: [], columns: {} };
  const roster: Roster = { layout, people: [], errors: [], notices: [] };
  try {
    const read = await openTable(file, options, roster);
    const shape = detectShape(await takeSample(read()), options, roster);
    await readRows(read(), shape, roster);
    return roster;
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    return { ...roster, people: [], errors: [], problem: error.problem };
  }
}
