import { strToU8, zipSync } from "fflate";
import { expect, test } from "vitest";
import { MAX_ROSTER_UNPACKED_BYTES } from "@/contract/roster-limits";
import { openSpreadsheet } from "./formats";
import { readRoster } from "./read-roster";

const TYPES = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const link = (id, type, target) =>
  `<Relationship Id="${id}" Type="${TYPES}/${type}" Target="${target}"/>`;

function pack(parts) {
  const entries = Object.entries(parts).map(([name, xml]) => [name, strToU8(xml)]);
  return Buffer.from(zipSync(Object.fromEntries(entries)));
}

function workbook(sheets, strings = "", { styles = "", settings = "" } = {}) {
  const links = sheets.map((_, at) => link(`s${at}`, "worksheet", `/xl/worksheets/${at}.xml`));
  const list = sheets.map(
    ({ name, state = "visible" }, at) => `<sheet name="${name}" state="${state}" r:id="s${at}"/>`,
  );
  return pack({
    ...Object.fromEntries(
      sheets.map(({ rows, merges = [] }, at) => [
        `xl/worksheets/${at}.xml`,
        `<worksheet><sheetData>${rows}</sheetData><mergeCells>${merges.map((ref) => `<mergeCell ref="${ref}"/>`).join("")}</mergeCells></worksheet>`,
      ]),
    ),
    "_rels/.rels": `<Relationships>${link("w", "officeDocument", "xl/workbook.xml")}</Relationships>`,
    "xl/workbook.xml": `<workbook><sheets>${list.join("")}</sheets>${settings}</workbook>`,
    "xl/_rels/workbook.xml.rels": `<Relationships>${links.join("")}${link("t", "sharedStrings", "sharedStrings.xml")}${link("y", "styles", "styles.xml")}</Relationships>`,
    "xl/styles.xml": `<styleSheet>${styles}</styleSheet>`,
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

async function readCells(file) {
  const [sheet] = await openSpreadsheet(file);
  const rows = [];
  for await (const batch of sheet.read()) rows.push(...batch.map(({ cells }) => cells));
  return rows;
}

test.each([
  ["text that is also its value", '<c t="inlineStr"><v>Inés</v><is><t>Inés</t></is></c>', "Inés"],
  ["inline text that has only a value", '<c t="inlineStr"><v>Inés</v></c>', "Inés"],
  ["an escape in small letters", '<c t="str"><v>In_x00e9_s_x000d_</v></c>', "Inés\r"],
  ["an escaped escape", '<c t="str"><v>a_x005f_x000d_</v></c>', "a_x000d_"],
  ["a calculated zero", "<c><f>1-1</f><v>0</v></c>", "0"],
  ["a calculated empty text", '<c t="str"><f>""</f><v></v></c>', ""],
])("reads a cell with %s", async (_, cell, text) => {
  expect(await readCells(single(`<row>${cell}<c><v>7</v></c></row>`))).toEqual([[text, "7"]]);
});

test.each([
  ["no value", "<c><f>B2</f></c>", ""],
  ["an empty value", "<c><f>B2</f><v></v></c>", ""],
  ["a stand-in zero", "<c><f>B2</f><v>0</v></c>", '<calcPr fullCalcOnLoad="1"/>'],
])("a formula with %s is reported where it matters", async (_, formula, settings) => {
  const rows =
    row("Email", "Name", "Mark") +
    row("Inés").replace("<row>", `<row>${formula}`) +
    row("ivan@example.org", "Iván").replace("</row>", `${formula}</row>`);
  expect(await readRoster(workbook([{ name: "A", rows }], "", { settings }))).toMatchObject({
    errors: [{ line: 2, reason: "unsaved_formula" }],
    people: [{ email: "ivan@example.org" }],
  });
});

test.each([
  ["", "2031-06-30"],
  ['<workbookPr date1904="1"/>', "2035-07-01"],
])("a cell formatted as a date gives its day (%s)", async (settings, day) => {
  const styles = `<numFmts><numFmt numFmtId="164" formatCode="[$-C0A]d\\-mmm"/><numFmt numFmtId="165" formatCode="[Red]0 &quot;days&quot;"/></numFmts>
    <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
    <cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/><xf numFmtId="165"/></cellXfs>`;
  const rows = `<row>${[0, 1, 2, 3].map((style) => `<c s="${style}"><v>48029</v></c>`).join("")}</row>`;
  const file = workbook([{ name: "A", rows }], "", { styles, settings });
  expect(await readCells(file)).toEqual([["48029", day, day, "48029"]]);
});

test("a cell merged down belongs to each of its rows, and one merged across counts once", async () => {
  const rows = [
    row("Inés", "Ibáñez"),
    row("Iván"),
    row(),
    row("Jo"),
    row("Al"),
    row("Li Wu"),
    row(),
  ];
  const merges = ["A6:B7", "B1:B4"];
  expect(await readCells(workbook([{ name: "A", rows: rows.join(""), merges }]))).toEqual([
    ["Inés", "Ibáñez"],
    ["Iván", "Ibáñez"],
    ["Jo", "Ibáñez"],
    ["Al"],
    ["Li Wu"],
  ]);
});

test("finds every merge of a long sheet", async () => {
  const pairs = Array.from({ length: 3000 }, (_, at) => at);
  const rows = pairs.map((at) => row("Inés", `Family ${at}`) + row("Iván")).join("");
  const merges = pairs.map((at) => `B${2 * at + 1}:B${2 * at + 2}`);
  const cells = await readCells(workbook([{ name: "A", rows, merges }]));
  expect(cells.map(([, family]) => family)).toEqual(
    pairs.flatMap((at) => [`Family ${at}`, `Family ${at}`]),
  );
});

test.each([
  ["a line break after it", "", "\r\n"],
  ["a web page after it", "", "<p>Thank you</p>".repeat(10_000)],
  ["a warning before it", "\ufeff\n<b>Notice</b>: undefined index\n", ""],
])("reads a download with %s", async (_, before, after) => {
  const file = Buffer.concat([Buffer.from(before), single(), Buffer.from(after)]);
  expect((await readRoster(file)).people).toMatchObject([{ email: "a@example.org" }]);
});

test("a heading merged across two columns takes the name from both", async () => {
  const rows = row("Nombre y apellidos", "", "Correo") + row("Inés", "Ibáñez", "ines@example.org");
  const { people } = await readRoster(workbook([{ name: "A", rows, merges: ["A1:B1"] }]));
  expect(people).toMatchObject([{ name: "Inés Ibáñez" }]);
});

test("an uncalculated reference to an empty cell is empty", async () => {
  const rows = "<row><c><f>F1</f><v>0</v></c><c><v>7</v></c></row><row><c><f>F2</f></c></row>";
  const settings = '<calcPr fullCalcOnLoad="1"/>';
  expect(await readCells(workbook([{ name: "A", rows }], "", { settings }))).toEqual([["", "7"]]);
});
