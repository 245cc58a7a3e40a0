import { parse } from "csv-parse/sync";
import type { RosterImportOptions } from "@/contract/roster";
import type { TestBrowser } from "./test-browser";

type Browser = Pick<TestBrowser, "fetch">;
type Body = string | Buffer<ArrayBuffer>;

export function upload(
  browser: Browser,
  step: "preview" | "import",
  body: Body,
  options: RosterImportOptions = {},
  headers = {},
) {
  const query = new URLSearchParams({ options: JSON.stringify(options) });
  return browser.fetch(`/api/roster/${step}?${query}`, { method: "POST", body, headers });
}

/** The last event of an import or its refusal, with all its events and the rows of its sheet. */
export async function runImport(browser: Browser, file: Body, options?: RosterImportOptions) {
  const text = await (await upload(browser, "import", file, options)).text();
  const events = text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
  const sheet = events.map((event) => event.text ?? "").join("");
  return { ...events.at(-1), events, sheet: parse(sheet, { bom: true, columns: true }) };
}
