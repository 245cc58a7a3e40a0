import { openPackage, type Package, readPart, streamPart, type XmlListener } from "./package-parts";
import { MAX_LINES, UnreadableFile } from "./table";

/** Whether a sheet is hidden, and which of its rows are. SheetJS reads neither from an ODS file. */
export type HiddenParts = { sheet: boolean; lines: Set<number> };

const ROOT_NAME = ":document-content";
const MANIFEST_PATH = "META-INF/manifest.xml";

async function assertNoPassword(archive: Package): Promise<void> {
  if (!archive.parts.has(MANIFEST_PATH.toLowerCase())) return;
  await readPart(archive, MANIFEST_PATH, {
    open: (name) => {
      if (name === "encryption-data") throw new UnreadableFile("old_workbook");
    },
  });
}

/** A listener that adds to `sheets` as it meets them. */
function collectHiddenParts(sheets: HiddenParts[]): XmlListener {
  const hiddenStyles = new Set<string | undefined>();
  let styleName = "";
  let previous = "";
  let line = 0;
  return {
    open: (name, attributes) => {
      // The first thing in the body says what kind of document this is.
      if (previous === "body" && name !== "spreadsheet")
        throw new UnreadableFile("unsupported_format");
      previous = name;
      if (name === "style") styleName = attributes["style:name"] ?? "";
      else if (name === "table-properties" && attributes["table:display"] === "false") {
        hiddenStyles.add(styleName);
      } else if (name === "table") {
        sheets.push({ sheet: hiddenStyles.has(attributes["table:style-name"]), lines: new Set() });
        line = 0;
      } else if (name === "table-row") {
        const last = line + (Number(attributes["table:number-rows-repeated"]) || 1);
        const isHidden = (attributes["table:visibility"] ?? "visible") !== "visible";
        while (isHidden && line < Math.min(last, MAX_LINES)) sheets.at(-1)?.lines.add(++line);
        line = last;
      }
    },
  };
}

/**
 * Unpacks the cells of an ODS file as a flat OpenDocument file, which SheetJS reads too. Its own
 * unpacking checks neither sizes nor that the XML is whole.
 */
export async function readOdsContent(
  file: Buffer,
): Promise<{ flatXml: Buffer; hiddenParts: HiddenParts[] }> {
  const archive = await openPackage(file);
  await assertNoPassword(archive);
  const hiddenParts: HiddenParts[] = [];
  const pieces: Buffer[] = [];
  for await (const text of streamPart(archive, "content.xml", collectHiddenParts(hiddenParts))) {
    pieces.push(Buffer.from(text));
  }
  const flatXml = Buffer.concat(pieces);
  // The flat format differs only in its root, which is `office:document`.
  for (const at of [flatXml.indexOf(ROOT_NAME), flatXml.lastIndexOf(ROOT_NAME)]) {
    if (at < 0) throw new UnreadableFile("unsupported_format");
    flatXml.write(":document".padEnd(ROOT_NAME.length), at);
  }
  return { flatXml, hiddenParts };
}
