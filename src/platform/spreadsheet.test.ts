import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { expect, test } from "vitest";
import { toCsv, unguardCell } from "./spreadsheet";

async function write(rows, delimiter?) {
  let text = "";
  for await (const chunk of toCsv(["a", "b"], rows, delimiter)) text += chunk;
  return text;
}

const awkwardText = fc.string({ unit: fc.constantFrom(..."=+-@'\",;\t\r\n ＝añ1") });

test("writes a byte-order mark, CRLF, plain numbers and guarded formulas", async () => {
  const rows = [
    ["=1+1", -5],
    ["O'Neil, Seán", null],
    ["@sum", "x;=2"],
  ];
  expect(await write(rows)).toBe(`\ufeffa,b\r\n'=1+1,-5\r\n"O'Neil, Seán",\r\n'@sum,"x;'=2"\r\n`);
  expect(await write([["x", "y"]], ";")).toBe("\ufeffa;b\r\nx;y\r\n");
});

test("keeps every row of a long list, in order", async () => {
  const rows = Array.from({ length: 1001 }, (_, index) => [`${index}`, "x"]);
  expect(parse(await write(rows), { bom: true }).slice(1)).toEqual(rows);
});

test("any text reads back unchanged", () =>
  fc.assert(
    fc.asyncProperty(awkwardText, awkwardText, async (a, b) => {
      const [, row] = parse(await write([[a, b]]), { bom: true });
      expect(row.map(unguardCell)).toEqual([a, b]);
    }),
    { numRuns: 2000 },
  ));

test("no cell starts a formula, whichever separator the spreadsheet splits on", () =>
  fc.assert(
    fc.asyncProperty(awkwardText, awkwardText, async (a, b) => {
      for (const cell of (await write([[a, b]])).split(/[,;\t\r\n]/)) {
        expect(cell).not.toMatch(/^[" ]*[=+\-@＝]/);
      }
    }),
    { numRuns: 2000 },
  ));
