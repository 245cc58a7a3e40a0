import { emailSchema } from "@/contract/users";
import { isDamagedText } from "./damaged-text";
import { type Fault, foldWord, tidyCell, toFault, UNSAVED_FORMULA } from "./table";

/** `Ana Ruiz <ana@example.org>`, or Markdown's `[Ana Ruiz](mailto:ana@example.org)`. */
const LABELLED_EMAIL = /^([^<>]*)<([^<>]+)>$|^\[([^\]]*)\] ?\((mailto:[^()]+)\)$/;
/** How databases, scripts and people write "nothing": `NULL`, `\N`, `(none)`, `n/a`, `--`. */
const BLANK =
  /^(?:NULL|null|\\N|NaN|nan|undefined|[Nn]\/[AaDd]|[(<[](?:[Nn]ull|NULL|[Nn]one|blank|empty|vac[ií]o)[)>\]]|[-–—_.]*)$/;
/** "#N/A", "#REF!", "#¡DIV/0!" or "#NAME?". */
const SPREADSHEET_ERROR = /^#(?:N\/[AD]|[¡¿]?[A-Z/0]{3,6}[!?])$/;

function unquote(text: string): string {
  return /^(["']).*\1$/.test(text) ? text.slice(1, -1).trim() : text;
}

function dropLinkParts(text: string): string {
  const bare = unquote(text.replace(/\p{Default_Ignorable_Code_Point}|^[•◦▪‣]/gu, "").trim());
  return /^mailto:/i.test(bare) ? bare.slice(7).replace(/\?.*/, "") : bare.replace(/^smtp:/i, "");
}

/** Separates the email address in a cell from what mail programs copy with it. */
export function splitEmailCell(cell?: string): { email: string; label: string } {
  // A list's separator or a sentence's full stop may follow it.
  const text = tidyCell(cell).replace(/(?<=@.{1,255}) ?[,;.]$/, "");
  const match = LABELLED_EMAIL.exec(text);
  if (!match) return { email: dropLinkParts(text), label: "" };
  const email = dropLinkParts(match[2] ?? match[4] ?? "");
  const label = unquote((match[1] ?? match[3] ?? "").trim());
  if (!label.includes("@")) return { email, label };
  // A link that shows one email address and leads to another is left whole, and so is invalid.
  return {
    email: dropLinkParts(label).toLowerCase() === email.toLowerCase() ? email : text,
    label: "",
  };
}

export function isEmail(cell = ""): boolean {
  return cell.includes("@") && emailSchema.safeParse(splitEmailCell(cell).email).success;
}

/** Any other language is left unset, so that the person gets the installation's. */
export function readLocale(cell: string): "en" | "es" | undefined {
  const word = foldWord(cell.split(/[-_ (]/, 1)[0] ?? "");
  if (["en", "english", "ingles"].includes(word)) return "en";
  return ["es", "spanish", "espanol", "castellano"].includes(word) ? "es" : undefined;
}

export function isBlank(text: string): boolean {
  return BLANK.test(text);
}

/** What people type where a value is yet to come, or there is none. */
export function isPlaceholder(text: string): boolean {
  return /^(?:none|unknown|tb[acd]|pending|pendiente|ningun[oa]|desconocido|sin (?:datos|grupo|asignar|usuario)|k\. ?a\.|s\/[adn]|\?)$/i.test(
    text,
  );
}

/** What a spreadsheet or a wrong encoding did to a cell that would be stored. */
export function findCellFault(cell: string, keepsDamagedText: boolean): Fault | undefined {
  if (cell === UNSAVED_FORMULA) return toFault("unsaved_formula");
  if (SPREADSHEET_ERROR.test(cell)) return toFault("spreadsheet_error", cell);
  // A link can end in "?subject=…", which is no lost letter.
  const isDamaged = !keepsDamagedText && isDamagedText(cell.replace(/\?subject=.*/i, ""));
  return isDamaged ? toFault("damaged_text", cell) : undefined;
}

/** A masked password, or the mark that Django or Moodle keeps for an account that has none. */
export function isNoPassword(text: string): boolean {
  return isBlank(text) || /^(?:[*•]+|![A-Za-z0-9]{40}|!|None|not cached|restored)$/.test(text);
}
