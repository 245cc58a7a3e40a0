import { posix } from "node:path";
import { openPackage, type Package, readPart, streamPart, type XmlListener } from "./package-parts";
import {
  hasText,
  MAX_COLUMNS,
  MAX_LINES,
  type Row,
  type RowBatches,
  UnreadableFile,
} from "./table";

export type Sheet = { name: string; hidden: boolean; read: () => RowBatches };

type Relationship = { id: string; kind: string; path: string };

const MAX_SHEETS = 200;
const MAX_RELATIONSHIPS = 2000;
const MAX_SHARED_STRINGS = 4_000_000;
/** Longer than any field. Thousands of cells can share one string, so its length must be bounded. */
const MAX_CELL_LENGTH = 1024;

async function readRelationships(archive: Package, owner: string): Promise<Relationship[]> {
  const folder = posix.dirname(`/${owner}`);
  const path = posix.join(folder, "_rels", `${posix.basename(owner)}.rels`).slice(1);
  if (!archive.parts.has(path.toLowerCase())) throw new UnreadableFile("unsupported_format");
  const found: Relationship[] = [];
  await readPart(archive, path, {
    open: (name, { Id = "", Type = "", Target = "" }) => {
      if (name !== "Relationship" || found.length >= MAX_RELATIONSHIPS) return;
      found.push({
        id: Id,
        kind: posix.basename(Type),
        path: posix.resolve(folder, Target).slice(1),
      });
    },
  });
  return found;
}

/** Gathers the text of a cell or shared string, across formatted runs and without phonetic guides. */
function createTextCollector(): Required<XmlListener> & { take: () => string } {
  let collected = "";
  let inText = false;
  let inGuide = false;
  const mark = (name: string, inside: boolean): void => {
    if (name === "t" || name === "v") inText = inside;
    else if (name === "rPh") inGuide = inside;
  };
  return {
    open: (name) => mark(name, true),
    close: (name) => mark(name, false),
    text: (text) => {
      if (inText && !inGuide && collected.length < MAX_CELL_LENGTH) collected += text;
    },
    take: () => {
      const text = collected.slice(0, MAX_CELL_LENGTH);
      collected = "";
      return text.replace(/_x([0-9A-F]{4})_/g, (_, code) =>
        String.fromCharCode(Number(`0x${code}`)),
      );
    },
  };
}

async function readSharedStrings(archive: Package, path: string): Promise<string[]> {
  const strings: string[] = [];
  const collector = createTextCollector();
  await readPart(archive, path, {
    ...collector,
    close: (name) => {
      collector.close(name);
      if (name === "si") strings.push(collector.take());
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

async function* readSheet(archive: Package, path: string, strings: string[]): RowBatches {
  const collector = createTextCollector();
  let rows: Row[] = [];
  let row: Row = { line: 0, cells: [] };
  let column = -1;
  let isShared = false;
  const closeCell = (): void => {
    const value = collector.take();
    const text = isShared && value !== "" ? strings[Number(value)] : value;
    if (text === undefined) throw new UnreadableFile("damaged_workbook");
    if (column < 0 || column >= MAX_COLUMNS || !hasText(text)) return;
    while (row.cells.length < column) row.cells.push("");
    row.cells[column] = text;
  };
  const listener: XmlListener = {
    text: collector.text,
    open: (name, attributes) => {
      const { r: reference, t: type, hidden } = attributes;
      if (name === "row") {
        const line = Number(reference) || row.line + 1;
        if (line > MAX_LINES) throw new UnreadableFile("too_many_rows");
        row = { line, cells: [], hidden: hidden === "1" || hidden === "true" };
        column = -1;
      } else if (name === "c") {
        column = reference ? parseColumn(reference) : column + 1;
        isShared = type === "s";
      } else collector.open(name, attributes);
    },
    close: (name) => {
      if (name === "c") closeCell();
      else if (name === "row" && row.cells.length > 0) rows.push(row);
      else collector.close(name);
    },
  };
  for await (const _ of streamPart(archive, path, listener)) {
    yield rows;
    rows = [];
  }
}

/** Lists the worksheets of an XLSX file. Each is read only when asked, and never held whole. */
export async function openWorkbook(file: Buffer): Promise<Sheet[]> {
  const archive = await openPackage(file);
  const main = (await readRelationships(archive, "")).find(({ kind }) => kind === "officeDocument");
  if (!main?.path.match(/workbook\w*\.xml$/i)) throw new UnreadableFile("unsupported_format");
  const related = await readRelationships(archive, main.path);
  const stringsPath = related.find(({ kind }) => kind === "sharedStrings")?.path;
  const hasStrings = stringsPath && archive.parts.has(stringsPath.toLowerCase());
  const strings = hasStrings ? await readSharedStrings(archive, stringsPath) : [];
  const sheets: Sheet[] = [];
  const seen = new Set<string>();
  await readPart(archive, main.path, {
    open: (element, attributes) => {
      if (element !== "sheet") return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
      const part = related.find((other) => other.id === id && other.kind === "worksheet");
      // A crafted file could name one part many times, to have it unpacked again and again.
      if (!part || seen.has(part.path.toLowerCase())) return;
      seen.add(part.path.toLowerCase());
      if (sheets.length >= MAX_SHEETS) throw new UnreadableFile("unpacked_too_large");
      const { name = "", state = "visible" } = attributes;
      sheets.push({
        name,
        hidden: state !== "visible",
        read: () => readSheet(archive, part.path, strings),
      });
    },
  });
  return sheets;
}
