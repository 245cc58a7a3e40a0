import type { RosterOptions } from "@/contract/roster";
import { MAX_ROSTER_BYTES } from "@/contract/roster-limits";
import { decodeText, readDelimited } from "./delimited";
import { detectEncoding } from "./encoding";
import { openSpreadsheet } from "./formats";
import { looksLikeRoster, type Roster, readTable, takeSample } from "./read-table";
import { foldWord, quoteCell, type RowBatches, UnreadableFile } from "./table";
import type { Sheet } from "./workbook";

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

async function openTable(
  file: Buffer,
  options: RosterOptions,
  roster: Roster,
): Promise<() => RowBatches> {
  if (file.length > MAX_ROSTER_BYTES) throw new UnreadableFile("file_too_large");
  const sheets = await openSpreadsheet(file);
  if (sheets) {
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

/** Reads a CSV file or a workbook into people and bad rows. It touches no database. */
export async function readRoster(file: Buffer, options: RosterOptions = {}): Promise<Roster> {
  const roster: Roster = {
    layout: { sheets: [], headings: [], columns: {} },
    people: [],
    questions: [],
    notices: [],
    errors: [],
    unusedColumns: [],
    values: [],
    groups: [],
    passedOver: [],
    passedOverCount: 0,
    doubtfulRows: [],
  };
  try {
    await readTable(await openTable(file, options, roster), options, roster);
    return roster;
  } catch (error) {
    if (!(error instanceof UnreadableFile)) throw error;
    return { ...roster, people: [], errors: [], questions: [], problem: error.problem };
  }
}
