// A cell lists groups as `1A; Choir; "Maths, advanced"`.
import { isBlank } from "./cells";

const QUOTED = / *"((?:[^"]|"")*)" */.source;
const ITEM = new RegExp(`(?:${QUOTED}|([^;|\\n]*))(?:[;|\\n]|$)`, "g");
const ITEM_BETWEEN_COMMAS = new RegExp(`(?:${QUOTED}|([^,;|\\n]*))(?:[,;|\\n]|$)`, "g");

/** The names in a cell, as written. Placeholders such as "-" are left out, unless they are quoted. */
export function splitGroupList(cell: string, splitsAtCommas: boolean): string[] {
  const items = [...cell.matchAll(splitsAtCommas ? ITEM_BETWEEN_COMMAS : ITEM)];
  return items.flatMap(([, quoted, plain = ""]) => {
    if (quoted) return quoted.replaceAll('""', '"');
    return isBlank(plain.trim()) ? [] : plain.trim();
  });
}

export function joinGroupList(names: string[]): string {
  const quote = (name: string): string =>
    /[,;|"]/.test(name) || isBlank(name) ? `"${name.replaceAll('"', '""')}"` : name;
  return names.map(quote).join("; ");
}
