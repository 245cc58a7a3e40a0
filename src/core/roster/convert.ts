import { type CellObject, CFB, read, set_cptable, type WorkBook, type WorkSheet } from "@e965/xlsx";
import * as codePages from "@e965/xlsx/dist/cpexcel.full.mjs";
import type { FileProblem } from "@/contract/roster";
import { MAX_ROSTER_UNPACKED_BYTES } from "@/contract/roster-limits";
import { createMergeFiller, setCell } from "./merged-cells";
import { type HiddenParts, readOdsContent } from "./ods-content";
import {
  hasText,
  MAX_CELL_LENGTH,
  MAX_COLUMNS,
  MAX_LINES,
  MAX_SHEETS,
  type Row,
  UnreadableFile,
} from "./table";
import { type DateSystem, formatDayCount, isDateFormat } from "./workbook-dates";

export type ConvertedFormat = "ods" | "xls";

/** Each batch is some rows as JSON, so that the server can parse a few at a time. */
type ConvertedSheet = { name: string; hidden: boolean; batches: string[] };
export type Conversion = { sheets: ConvertedSheet[] } | { problem: FileProblem };

const BATCH_ROWS = 100;
const READ_OPTIONS = { dense: true, cellNF: true, cellFormula: false, cellHTML: false };

// Excel 95 and many report writers store text in a code page.
set_cptable(codePages);

/** The cell as the XLSX reader would give it. */
function formatCell(
  { t: type, v: value, w: shown, z: format }: CellObject,
  dates: DateSystem,
): string {
  if (type === "e") return shown ?? "#N/A";
  if (type === "b") return value ? "1" : "0";
  const isDate = type === "n" && isDateFormat(String(format ?? ""));
  const day = isDate ? formatDayCount(Number(value), dates) : undefined;
  return day ?? String(value ?? "").slice(0, MAX_CELL_LENGTH);
}

function* listRows(sheet: WorkSheet, dates: DateSystem, hiddenLines?: Set<number>): Iterable<Row> {
  const fillMerged = createMergeFiller(
    (sheet["!merges"] ?? []).map(({ s: start, e: end }) => ({
      column: start.c,
      firstLine: start.r + 1,
      lastLine: end.r + 1,
    })),
  );
  const grid: ((CellObject | undefined)[] | undefined)[] = sheet["!data"] ?? [];
  if (grid.length > MAX_LINES) throw new UnreadableFile("too_many_rows");
  for (const [index, cells = []] of grid.entries()) {
    const hidden = hiddenLines?.has(index + 1) || sheet["!rows"]?.[index]?.hidden;
    const row: Row = { line: index + 1, cells: [], hidden };
    for (const [column, cell] of cells.slice(0, MAX_COLUMNS).entries()) {
      const text = cell ? formatCell(cell, dates) : "";
      if (hasText(text)) setCell(row.cells, column, text);
    }
    if (row.cells.length === 0) continue;
    fillMerged(row);
    yield row;
  }
}

function convertSheets(book: WorkBook, hiddenParts: HiddenParts[] = []): ConvertedSheet[] {
  if (book.SheetNames.length > MAX_SHEETS) throw new UnreadableFile("unpacked_too_large");
  const dates = book.Workbook?.WBProps?.date1904 ? 1904 : 1900;
  let totalLength = 0;
  return book.SheetNames.map((name, index) => {
    const rows = [...listRows(book.Sheets[name] ?? {}, dates, hiddenParts[index]?.lines)];
    const batches: string[] = [];
    for (let start = 0; start < rows.length; start += BATCH_ROWS) {
      const batch = JSON.stringify(rows.slice(start, start + BATCH_ROWS));
      totalLength += batch.length;
      if (totalLength > MAX_ROSTER_UNPACKED_BYTES) throw new UnreadableFile("unpacked_too_large");
      batches.push(batch);
    }
    const hidden = !!(hiddenParts[index]?.sheet || book.Workbook?.Sheets?.[index]?.Hidden);
    return { name, hidden, batches };
  });
}

async function convertOds(file: Buffer): Promise<ConvertedSheet[]> {
  const { flatXml, hiddenParts } = await readOdsContent(file);
  return convertSheets(read(flatXml, { ...READ_OPTIONS, type: "buffer" }), hiddenParts);
}

function convertXls(file: Buffer): ConvertedSheet[] {
  const container = CFB.read(file, { type: "buffer" });
  const has = (stream: string): boolean => !!CFB.find(container, `/${stream}`);
  if (has("EncryptedPackage")) throw new UnreadableFile("old_workbook");
  if (!has("Workbook") && !has("Book")) throw new UnreadableFile("unsupported_format");
  // Hidden rows come only with the styles.
  return convertSheets(read(file, { ...READ_OPTIONS, type: "buffer", cellStyles: true }));
}

/** Reads every sheet of an ODS or XLS file. It blocks and holds the whole file, so call it in a worker. */
export async function convertWorkbook(format: ConvertedFormat, file: Buffer): Promise<Conversion> {
  try {
    return { sheets: format === "ods" ? await convertOds(file) : convertXls(file) };
  } catch (error) {
    if (error instanceof UnreadableFile) return { problem: error.problem };
    const hasPassword = /password|encryption/i.test(String(error));
    return { problem: { line: 0, reason: hasPassword ? "old_workbook" : "damaged_workbook" } };
  }
}
