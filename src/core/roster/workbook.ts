import { posix } from "node:path";
import { type Package, readPart } from "./package-parts";
import { MAX_SHEETS, type RowBatches, UnreadableFile } from "./table";
import { readDateStyles } from "./workbook-dates";
import { createSheetReader, readSharedStrings, type WorkbookContext } from "./worksheet";

export type Sheet = { name: string; hidden: boolean; read: () => RowBatches };

/** A link from one part of the archive to another. */
type Relationship = { id: string; kind: string; path: string };

const MAX_RELATIONSHIPS = 2000;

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

/** Lists the worksheets of an XLSX file. Each is read only when asked, and never held whole. */
export async function openWorkbook(archive: Package): Promise<Sheet[]> {
  const main = (await readRelationships(archive, "")).find(({ kind }) => kind === "officeDocument");
  if (main?.path.endsWith("workbook.bin"))
    throw new UnreadableFile("unsupported_format", 0, "XLSB");
  if (!main?.path.match(/workbook\w*\.xml$/i)) throw new UnreadableFile("unsupported_format");
  const related = await readRelationships(archive, main.path);
  const [stringsPath, stylesPath] = ["sharedStrings", "styles"].map(
    (kind) =>
      related.find((part) => part.kind === kind && archive.parts.has(part.path.toLowerCase()))
        ?.path,
  );
  const context: WorkbookContext = {
    strings: stringsPath ? await readSharedStrings(archive, stringsPath) : [],
    dateStyles: stylesPath ? await readDateStyles(archive, stylesPath) : [],
    dateSystem: 1900,
    awaitsCalculation: false,
  };
  const sheets: Sheet[] = [];
  const seen = new Set<string>();
  const isTrue = (flag?: string): boolean => flag === "1" || flag === "true";
  await readPart(archive, main.path, {
    open: (element, attributes) => {
      if (element === "workbookPr" && isTrue(attributes.date1904)) context.dateSystem = 1904;
      if (element === "calcPr") context.awaitsCalculation = isTrue(attributes.fullCalcOnLoad);
      if (element !== "sheet") return;
      const id = Object.entries(attributes).find(([key]) => key.endsWith(":id"))?.[1];
      const part = related.find((other) => other.id === id && other.kind === "worksheet");
      // Each part counts once, or a file could have it unpacked again and again.
      if (!part || seen.has(part.path.toLowerCase())) return;
      seen.add(part.path.toLowerCase());
      if (sheets.length >= MAX_SHEETS) throw new UnreadableFile("unpacked_too_large");
      const { name = "", state = "visible" } = attributes;
      const read = createSheetReader(archive, part.path, context);
      sheets.push({ name, hidden: state !== "visible", read });
    },
  });
  return sheets;
}
