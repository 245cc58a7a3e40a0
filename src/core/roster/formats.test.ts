import { readFileSync } from "node:fs";
import { CFB, utils, write } from "@e965/xlsx";
import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { openInWorker } from "./convert-in-worker";
import { openSpreadsheet } from "./formats";
import { readRoster } from "./read-roster";

// Written by Python's xlwt, with the same cells as `ODS` below.
const XLS = readFileSync("src/testing/workbooks/class.xls");

const cell = (text, attributes = "") =>
  `<table:table-cell office:value-type="string" ${attributes}><text:p>${text}</text:p></table:table-cell>`;
const typed = (type, attributes, shown) =>
  `<table:table-cell office:value-type="${type}" ${attributes}><text:p>${shown}</text:p></table:table-cell>`;
const row = (cells, attributes = "") =>
  `<table:table-row ${attributes}>${cells.map((one) => (one.startsWith("<table:") ? one : cell(one))).join("")}</table:table-row>`;
const table = (name, rows, style = "shown") =>
  `<table:table table:name="${name}" table:style-name="${style}">${rows.join("")}</table:table>`;

function packOds(body, manifest = "") {
  const content = `<?xml version="1.0" encoding="UTF-8"?>
<office:document-content xmlns:office="urn:oasis:names:tc:opendocument:xmlns:office:1.0"><office:automatic-styles>
<style:style style:name="hidden" style:family="table"><style:table-properties table:display="false"/></style:style>
</office:automatic-styles><office:body>${body}</office:body></office:document-content>`;
  const parts = {
    "content.xml": strToU8(content),
    "META-INF/manifest.xml": strToU8(`<manifest:manifest>${manifest}</manifest:manifest>`),
  };
  return Buffer.from(zipSync(parts));
}

const ods = (...tables) => packOds(`<office:spreadsheet>${tables.join("")}</office:spreadsheet>`);

const EMPTY_CELLS = '<table:table-cell table:number-columns-repeated="1024"/>';
const BORN = typed("date", 'office:date-value="2015-06-30"', "30/06/15");
const ODS = ods(
  table("Old", [row(["Email", "Name"]), row(["old@example.org", "Old Pupil"])], "hidden"),
  table("2º B", [
    row(["First name", "Last name", "Email", "Active", "Born"]),
    row([EMPTY_CELLS]),
    row([
      '<table:table-cell office:value-type="string"><office:annotation><text:p>New</text:p></office:annotation><text:p>Inés</text:p></table:table-cell>',
      cell("Żółć<text:s/><text:span>Ibáñez</text:span>", 'table:number-rows-spanned="2"'),
      '<text:a xlink:href="mailto:other@example.org">ines@example.org</text:a>',
      typed("boolean", 'office:boolean-value="true"', "WAHR"),
      BORN,
    ]),
    row(
      [
        "Iván",
        "<table:covered-table-cell/>",
        "ivan@example.org",
        typed("boolean", 'office:boolean-value="false"', "FALSCH"),
        BORN,
      ],
      'table:visibility="filter"',
    ),
    row([
      "Jo",
      "Weiß",
      cell("#REF!", 'calcext:value-type="error"'),
      "<table:table-cell/>",
      typed("float", 'office:value="12345678901"', "1.2E+10"),
    ]),
    row([EMPTY_CELLS], 'table:number-rows-repeated="1048571"'),
  ]),
);

function packCompound(stream) {
  const container = CFB.utils.cfb_new();
  CFB.utils.cfb_add(container, stream, Buffer.alloc(100));
  return Buffer.from(CFB.write(container, { type: "buffer" }));
}

test.each([
  ["XLS", XLS],
  ["ODS", ODS],
])("reads %s: its text, dates, merges, and what is hidden", async (_, file) => {
  const sheets = await openSpreadsheet(file);
  expect(sheets).toMatchObject([
    { name: "Old", hidden: true },
    { name: "2º B", hidden: false },
  ]);
  const rows = [];
  for await (const batch of sheets[1].read()) rows.push(...batch);
  expect(rows.map(({ line, hidden, cells }) => [line, !!hidden, ...cells])).toEqual([
    [1, false, "First name", "Last name", "Email", "Active", "Born"],
    [3, false, "Inés", "Żółć Ibáñez", "ines@example.org", "1", "2015-06-30"],
    [4, true, "Iván", "Żółć Ibáñez", "ivan@example.org", "0", "2015-06-30"],
    [5, false, "Jo", "Weiß", "#REF!", "", "12345678901"],
  ]);
});

test("imports from Excel 95, whose text is in a code page", async () => {
  const sheet = utils.aoa_to_sheet([
    ["Email", "Name"],
    ["zoe@example.org", "Zoe Simon"],
  ]);
  const file = write(utils.book_new(sheet), { type: "buffer", bookType: "biff5" });
  // SheetJS writes only ASCII in this format. These bytes are "ë Š" in Windows-1252.
  file.set([0xeb, 0x20, 0x8a], file.indexOf("e Simon"));
  expect((await readRoster(file)).people).toMatchObject([{ name: "Zoë Šimon" }]);
});

test.each([
  ["an XLS file cut short", XLS.subarray(0, 1500), "damaged_workbook"],
  ["an ODS file with broken XML", ods("<table:table>"), "damaged_workbook"],
  ["an XLSX file with a password", packCompound("EncryptedPackage"), "old_workbook"],
  ["an ODS file with a password", packOds("", "<manifest:encryption-data/>"), "old_workbook"],
  ["an old Word document", packCompound("WordDocument"), "unsupported_format"],
  ["an OpenDocument text", packOds("<office:text/>"), "unsupported_format"],
])("refuses %s", async (_, file, reason) => {
  expect((await readRoster(file)).problem.reason).toBe(reason);
});

const FILLED_SHEET = ods(
  table("A", [
    row(
      [cell("x", 'table:number-columns-repeated="1024"')],
      'table:number-rows-repeated="1000000"',
    ),
  ]),
);

test.each([
  ["memory", { milliseconds: 600_000, megabytes: 128 }],
  ["time", { milliseconds: 300, megabytes: 768 }],
])("stops a worker that runs out of %s", async (_, limits) => {
  await expect(openInWorker("ods", FILLED_SHEET, limits)).rejects.toThrow("workbook_too_complex");
});

test.each([
  ["JSON", '{\n  "users": [{"email": "ines@example.org"}]\n}'],
  ["JSON", '\ufeff[{"email": "ines@example.org"}]'],
  ["JSON", '["ines@example.org", "ivan@example.org"]'],
  ["HTML", "\r\n<TABLE border=1><tr><td>ines@example.org</td></tr></TABLE>"],
  ["HTML", '<?xml version="1.0"?>\n<!-- report -->\n<html lang="es"><body></body></html>'],
  ["HTML", Buffer.from("\ufeff<!DOCTYPE html><p>Sign in first", "utf16le")],
  ["HTML", "MIME-Version: 1.0\nX-Document-Type: Workbook\n\nContent-Type: text/html"],
  [
    "Excel_2003_XML",
    '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"/>',
  ],
  [
    "XML",
    Buffer.from(
      '<?xml version="1.0" encoding="ISO-8859-1"?><centro><alumne nom="Inés"/></centro>',
      "latin1",
    ),
  ],
  ["XML", "<users>\n  <user>ines@example.org</user>\n</users>"],
  ["PDF", "%PDF-1.7\n"],
])("names %s for what it is (%#)", async (value, text) => {
  const { problem } = await readRoster(Buffer.from(text));
  expect(problem).toEqual({ line: 0, reason: "unsupported_format", value });
});

test.each(["[Email],[Name]", "<ines@example.org>,Inés", "<Email>;<Name>", "{email},{name}"])(
  "text that begins %s may still be CSV",
  async (text) => {
    expect(await openSpreadsheet(Buffer.from(text))).toBeUndefined();
  },
);
