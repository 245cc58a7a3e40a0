import { createMergeFiller, type Merge, setCell } from "./merged-cells";
import { type Package, readPart, streamPart, unpackPart, type XmlListener } from "./package-parts";
import {
  hasText,
  MAX_CELL_LENGTH,
  MAX_COLUMNS,
  MAX_LINES,
  type Row,
  type RowBatches,
  UNSAVED_FORMULA,
  UnreadableFile,
} from "./table";
import { type DateSystem, formatDayCount } from "./workbook-dates";

/** What the cells of an XLSX sheet need from the rest of their workbook. */
export type WorkbookContext = {
  strings: string[];
  dateStyles: boolean[];
  dateSystem: DateSystem;
  /** A program wrote the file, and left its formulas for a spreadsheet to calculate. */
  awaitsCalculation: boolean;
};

/** What is inside a cell or a shared string: its `<v>`, its `<t>` elements, and its `<f>`. */
type CellContent = { value: string; text: string; formula?: string };

const MAX_SHARED_STRINGS = 4_000_000;
const MAX_MERGES = 500_000;
const MAX_MERGE_TAG_LENGTH = 200;
/** `<mergeCell ref="B2:C3"/>` gives the column B and the lines 2 and 3. */
const MERGE_TAG = /<(?:\w+:)?mergeCell\s+ref=["']([A-Z]{1,3})(\d+):[A-Z]{1,3}(\d+)["']/g;

/** Undoes the format's escapes: `_x000D_`, or `_x000d_`, is a carriage return. */
function unescapeText(text: string): string {
  return text
    .slice(0, MAX_CELL_LENGTH)
    .replace(/_x([0-9A-Fa-f]{4})_/g, (_, code) => String.fromCharCode(Number(`0x${code}`)));
}

/** Gathers a cell or a shared string, across formatted runs and without phonetic guides. */
function createContentCollector(): Required<XmlListener> & { take: () => CellContent } {
  let content: CellContent = { value: "", text: "" };
  let target: keyof CellContent | undefined;
  let inGuide = false;
  return {
    open: (name) => {
      if (name === "v") target = "value";
      else if (name === "t") target = "text";
      else if (name === "f") {
        target = "formula";
        content.formula = "";
      } else if (name === "rPh") inGuide = true;
    },
    close: (name) => {
      target = undefined;
      if (name === "rPh") inGuide = false;
    },
    text: (text) => {
      if (!target || inGuide) return;
      const before = content[target] ?? "";
      if (before.length < MAX_CELL_LENGTH) content[target] = before + text;
    },
    take: () => {
      const taken = content;
      content = { value: "", text: "" };
      return taken;
    },
  };
}

export async function readSharedStrings(archive: Package, path: string): Promise<string[]> {
  const strings: string[] = [];
  const collector = createContentCollector();
  await readPart(archive, path, {
    ...collector,
    close: (name) => {
      collector.close(name);
      if (name === "si") strings.push(unescapeText(collector.take().text));
      if (strings.length > MAX_SHARED_STRINGS) throw new UnreadableFile("unpacked_too_large");
    },
  });
  return strings;
}

/** `A1` is in column 0, and `AA1` in column 26. */
function parseColumn(reference: string): number {
  let column = 0;
  for (const letter of reference.replace(/[^A-Z]/g, ""))
    column = column * 26 + letter.charCodeAt(0) - 64;
  return column - 1;
}

/** Merges are listed after the rows, so they need a pass of their own. A search keeps it quick. */
async function readMerges(archive: Package, path: string): Promise<Merge[]> {
  const merges: Merge[] = [];
  let unsearched = "";
  for await (const piece of unpackPart(archive, path)) {
    const text = unsearched + piece;
    // A tag may continue in the next piece.
    let resumeAt = Math.max(0, text.length - MAX_MERGE_TAG_LENGTH);
    for (const match of text.includes("mergeCell") ? text.matchAll(MERGE_TAG) : []) {
      const [tag, column = "", first, last] = match;
      resumeAt = Math.max(resumeAt, match.index + tag.length);
      if (first === last) continue;
      merges.push({
        column: parseColumn(column),
        firstLine: Number(first),
        lastLine: Number(last),
      });
    }
    if (merges.length > MAX_MERGES) throw new UnreadableFile("unpacked_too_large");
    unsearched = text.slice(resumeAt);
  }
  return merges;
}

function readCell(
  { value, text, formula }: CellContent,
  { t: type = "n", s: style }: Record<string, string>,
  context: WorkbookContext,
): string {
  if (type === "s" && value !== "") {
    const shared = context.strings[Number(value)];
    if (shared === undefined) throw new UnreadableFile("damaged_workbook");
    return shared;
  }
  // Some programs write the same text as a value too.
  if (text !== "") return unescapeText(text);
  // Programs leave a formula's value out, or write 0. A calculated empty text has the type `str`.
  const isPlaceholder = value === "" || (value === "0" && context.awaitsCalculation);
  if (formula !== undefined && isPlaceholder && (type !== "str" || context.awaitsCalculation))
    return UNSAVED_FORMULA;
  const isDate = type === "n" && context.dateStyles[Number(style ?? 0)];
  return (isDate && formatDayCount(Number(value), context.dateSystem)) || unescapeText(value);
}

/** A formula such as `F3` that names an empty cell of its own row needs no saved value: it is empty. */
function resolveEmptyReferences({ line, cells }: Row, unsavedFormulas: Map<number, string>): void {
  for (const [column, formula] of unsavedFormulas) {
    if (formula.replace(/^[A-Z]{1,2}/, "") !== String(line) || formula === String(line)) continue;
    const source = parseColumn(formula);
    if (source < MAX_COLUMNS && !cells[source]) cells[column] = "";
  }
}

async function* readRows(
  archive: Package,
  path: string,
  context: WorkbookContext,
  merges: Merge[],
): RowBatches {
  const collector = createContentCollector();
  const fillMerged = createMergeFiller(merges);
  const unsavedFormulas = new Map<number, string>();
  let rows: Row[] = [];
  let row: Row = { line: 0, cells: [] };
  let column = -1;
  let cellAttributes: Record<string, string> = {};
  const listener: XmlListener = {
    text: collector.text,
    open: (name, attributes) => {
      const { r: reference, hidden } = attributes;
      if (name === "row") {
        const line = Number(reference) || row.line + 1;
        if (line > MAX_LINES) throw new UnreadableFile("too_many_rows");
        row = { line, cells: [], hidden: hidden === "1" || hidden === "true" };
        column = -1;
        unsavedFormulas.clear();
      } else if (name === "c") {
        column = reference ? parseColumn(reference) : column + 1;
        cellAttributes = attributes;
      } else collector.open(name, attributes);
    },
    close: (name) => {
      if (name === "c") {
        const content = collector.take();
        const text = readCell(content, cellAttributes, context);
        if (text === UNSAVED_FORMULA && column < MAX_COLUMNS)
          unsavedFormulas.set(column, content.formula ?? "");
        if (column >= 0 && column < MAX_COLUMNS && hasText(text)) setCell(row.cells, column, text);
      } else if (name === "row" && row.cells.length > 0) {
        resolveEmptyReferences(row, unsavedFormulas);
        if (!row.cells.some(hasText)) return;
        fillMerged(row);
        rows.push(row);
      } else collector.close(name);
    },
  };
  for await (const _ of streamPart(archive, path, listener)) {
    yield rows;
    rows = [];
  }
}

/** Returns a function that reads a sheet's rows from the start, each time it is called. */
export function createSheetReader(
  archive: Package,
  path: string,
  context: WorkbookContext,
): () => RowBatches {
  let merges: Merge[] | undefined;
  return async function* () {
    merges ??= await readMerges(archive, path);
    yield* readRows(archive, path, context, merges);
  };
}
