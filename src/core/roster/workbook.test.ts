import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { MAX_ROSTER_UNPACKED_BYTES } from "@/contract/roster-limits";
import { readRoster } from "./read-roster";

const TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const link = (id, type, target) =>
  `<Relationship Id="${id}" Type="${TYPES}/${type}" Target="${target}"/>`;

function pack(parts) {
  const entries = Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(entries)));
}

function workbook(sheets, strings = "") {
  const links = sheets.map((_, at) => link(`s${at}`, "worksheet", `/xl/worksheets/${at}.xml`));
  const list = sheets.map(
    ({ name, state = "visible" }, at) => `<sheet name="${name}" state="${state}" r:id="s${at}"/>`,
  );
  return pack({
    ...Object.fromEntries(
      sheets.map(({ rows }, at) => [
        `xl/worksheets/${at}.xml`,
        `<worksheet><sheetData>${rows}</sheetData></worksheet>`,
      ]),
    ),
    "_rels/.rels": `<Relationships>${link("w", "officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook><sheets>${list.join("")}</sheets></workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${links.join("")}${link("t", "sharedStrings", "sharedStrings.xml")}</Relationships>`,
    "xl/sharedStrings.xml": `<sst>${strings}</sst>`,
  });
}

const row = (...cells) =>
  `<row>${cells.map((text) => `<c t="inlineStr"><is><t>${text}</t></is></c>`).join("")}</row>`;
const list = (email) => row("Email", "Name") + row(email, "Someone");

/** Rewrites the size that the archive's index declares for the first part. */
function declareSize(file, bytes) {
  file.writeUInt32LE(bytes, file.indexOf("PK\x01\x02") + 24);
  return file;
}

test("reads shared, formatted and computed cells, with the sheet's own row numbers", async () => {
  const strings = `<si><t>Correo</t></si><si><t>Nombre</t></si><si><t>Activo</t></si>
    <si><r><t xml:space="preserve">Inés </t></r><r><rPr><b/></rPr><t>&amp; Co_x000D_</t></r><rPh><t>イネス</t></rPh></si>`;
  const rows = `${row("Curso 2B")}
    <row r="4"><c r="B4" t="s"><v>0</v></c><c r="D4" t="s"><v>1</v></c><c r="AA4" t="s"><v>2</v></c></row>
    <x:row r="7" hidden="1"><x:c r="B7" t="str"><x:f>A7&amp;"@example.org"</x:f><x:v>ines@example.org</x:v></x:c>
      <x:c r="D7" t="s"><x:v>3</x:v></x:c><x:c r="AA7" t="b"><x:v>0</x:v></x:c></x:row>
    <row r="8"><c r="B8" s="1"/></row>
    <row r="9"><c r="B9" t="e"><v>#N/A</v></c></row>`;
  expect(await readRoster(workbook([{ name: "Hoja1", rows }], strings))).toMatchObject({
    layout: { sheet: "Hoja1", headingLine: 4, columns: { email: 1, name: 3, active: 26 } },
    people: [{ line: 7, email: "ines@example.org", name: "Inés & Co", active: false }],
    errors: [{ line: 9, reason: "spreadsheet_error" }],
    notices: [{ line: 7, reason: "hidden_rows", value: "1" }],
  });
});

test("passes over hidden sheets and sheets of instructions", async () => {
  const file = workbook([
    { name: "Old", state: "hidden", rows: list("old@example.org") },
    { name: "Read me", rows: row("Fill in the next sheet") + row("Questions", "help@example.org") },
    { name: "People", rows: list("new@example.org") },
  ]);
  expect((await readRoster(file)).people).toMatchObject([{ email: "new@example.org" }]);
});

test("asks which sheet when two hold people", async () => {
  const file = workbook([
    { name: "1A", rows: list("a@example.org") },
    { name: "1B", rows: list("b@example.org") },
  ]);
  expect(await readRoster(file)).toMatchObject({
    problem: { reason: "ambiguous_sheet", value: "1A, 1B" },
    layout: { sheets: ["1A", "1B"] },
  });
  expect((await readRoster(file, { sheet: "1b" })).people).toMatchObject([
    { email: "b@example.org" },
  ]);
  expect((await readRoster(file, { sheet: "1C" })).problem.reason).toBe("unknown_sheet");
});

const single = (rows = list("a@example.org")) => workbook([{ name: "A", rows }]);

test.each([
  ["another kind of archive", pack({ mimetype: "application/epub+zip" }), "unsupported_format"],
  ["a download cut short", single().subarray(0, 300), "damaged_workbook"],
  ["broken XML", single("<row><c></row>"), "damaged_workbook"],
  ["a missing shared string", single('<row><c t="s"><v>9</v></c></row>'), "damaged_workbook"],
  ["endless nesting", single("<a>".repeat(100) + "</a>".repeat(100)), "damaged_workbook"],
  [
    "a part that would unpack too large",
    declareSize(single(), MAX_ROSTER_UNPACKED_BYTES),
    "unpacked_too_large",
  ],
  ["a part larger than it declares", declareSize(single(), 20), "damaged_workbook"],
])("refuses %s", async (_, file, reason) => {
  expect((await readRoster(file)).problem.reason).toBe(reason);
});
