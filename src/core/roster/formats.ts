import { openInWorker } from "./convert-in-worker";
import { openPackage } from "./package-parts";
import { UnreadableFile } from "./table";
import { openWorkbook, type Sheet } from "./workbook";

const ZIP_SIGNATURE = Buffer.from("504b0304", "hex");
/** The container of XLS, of a workbook with a password, and of Word's old documents. */
const COMPOUND_FILE_SIGNATURE = Buffer.from("d0cf11e0a1b11ae1", "hex");
const SNIFFED_BYTES = 2048;

/** Formats that are not read, by how they begin. Reports are often saved in one as `.xls`. */
const OTHER_FORMATS: [name: string, start: RegExp][] = [
  ["PDF", /^%PDF-/],
  // `{"users": …`, `[{…` or `["ana@example.org", …`, but not a heading such as `[Email]`
  ["JSON", /^(?:\{\s*["}]|\[\s*(?:[[{\]]|"[^"]*"\s*[,\]]))/],
  ["Excel_2003_XML", /^<(?:\?xml|\w*:?Workbook\b).*urn:schemas-microsoft-com:office:spreadsheet/s],
  // `<table>`, also behind an XML declaration or a comment, and Excel's "single file web page"
  [
    "HTML",
    /^(?:<[?!][^>]*>\s*)*<(?:!doctype html|html|head|body|meta|style|table|div)[\s>]|^MIME-Version:.*text\/html/is,
  ],
  // `<?xml …`, `<users><user>` or `<users count="2">`, but not `<ana@example.org>`
  ["XML", /^<(?:\?xml|!--|!DOCTYPE|[\w:.-]+(?:\s+[\w:.-]+=|\s*>\s*<))/],
];

/** The start of the text, good enough for its ASCII in any encoding, without a byte-order mark. */
function readStart(file: Buffer): string {
  const text = file.toString("latin1", 0, SNIFFED_BYTES).replaceAll("\0", "");
  return text.replace(/^(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)+/, "").trimStart();
}

/** A script that sends a download may print a blank line or a warning before it. */
function skipToSignature(file: Buffer, signature: Buffer): Buffer | undefined {
  const start = file.subarray(0, SNIFFED_BYTES).indexOf(signature);
  return start < 0 ? undefined : file.subarray(start);
}

/**
 * Lists the sheets of an XLSX, ODS or XLS file, or returns nothing for what may be CSV. Any other
 * known format is refused by name. Only the content counts: a file's name often says something else.
 */
export async function openSpreadsheet(file: Buffer): Promise<Sheet[] | undefined> {
  const compound = skipToSignature(file, COMPOUND_FILE_SIGNATURE);
  const zip = skipToSignature(file, ZIP_SIGNATURE);
  // Either container can hold the other, so the one that starts first is the file's own.
  if (compound && compound.length > (zip?.length ?? 0)) return openInWorker("xls", compound);
  if (zip) {
    const archive = await openPackage(zip);
    // LibreOffice packs a file that has a password into one encrypted part.
    if (archive.parts.has("encrypted-package")) throw new UnreadableFile("old_workbook");
    return archive.parts.has("content.xml") ? openInWorker("ods", zip) : openWorkbook(archive);
  }
  const start = readStart(file);
  const [name] = OTHER_FORMATS.find(([, pattern]) => pattern.test(start)) ?? [];
  if (name) throw new UnreadableFile("unsupported_format", 0, name);
  return undefined;
}
