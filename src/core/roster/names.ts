import { isBlank, isPlaceholder } from "./cells";
import { NAME_PARTS, type NameField } from "./name-columns";
import { saysDisabled } from "./value-words";
import { splitWords } from "./word-lists";

export type NameCells = Partial<Record<NameField, string>>;

/** A formula that points at an empty cell gives 0. The rest are typed where a form wants text. */
const FILLER =
  /^(?:0|\*+|[xX]{3,}|None|none|[Nn]inguno|[Nn]o tiene|[Ss]in (?:segundo )?apellido|[Nn]\.[Aa]\.?|s\/[an])$/;
/** What joining empty parts leaves inside a full name: "Tom NULL Okoro", "Tom Okoro -". */
const FILLER_WORD = /(?:^| )(?:NULL|null|\\N|undefined|N\/A)(?= |$)|^-+ | -+$/g;

function dropPlaceholder(text: string, field: NameField, isInCapitals: boolean): string {
  const isOptional = field === "middle_name" || field === "second_last_name";
  // Null and Na are also surnames, which a list in capitals spells like the placeholders.
  if (text === "NULL" || text === "NA") return isInCapitals && field === "last_name" ? text : "";
  if (isBlank(text) || FILLER.test(text)) return "";
  if (isOptional && /^(?:XX|NONE|NINGUNO|NO TIENE)$/.test(text)) return "";
  if (isOptional && (isPlaceholder(text) || /^(?:NMN|FALSE|nil)$/.test(text))) return "";
  if (field === "second_last_name" && /^x$/i.test(text)) return "";
  return isInCapitals ? text : text.replace(FILLER_WORD, "").trim();
}

/** Removes what stands for "nothing", such as `NULL` or `-`, from the parts of a name. */
export function dropPlaceholders(cells: NameCells): NameCells {
  const entries = Object.entries(cells) as [NameField, string][];
  const isInCapitals = !entries.some(([, text]) => /\p{Ll}/u.test(text));
  return Object.fromEntries(
    entries.map(([field, text]) => [field, dropPlaceholder(text, field, isInCapitals)]),
  );
}

/** A remark typed after a name: "Ana Ruiz (left)" or "Ana Ruiz - BAJA". */
export function endsInState(name: string): boolean {
  const remark = /(?:[([]| [-–—] )([^()[\]]+)[)\]]?$/.exec(name)?.[1];
  return !!remark && saysDisabled(remark);
}

/** The given and family names, each with its second part. */
export function joinParts(cells: NameCells): { givenName?: string; familyName?: string } {
  const join = (first?: string, second?: string): string | undefined =>
    first && second ? `${first} ${second}` : first || second || undefined;
  return {
    givenName: cells.first_name ? join(cells.first_name, cells.middle_name) : undefined,
    familyName: join(cells.last_name, cells.second_last_name),
  };
}

/** The full name if there is one, and otherwise its parts in order. */
export function joinName(cells: NameCells, prefersFullName: boolean): string {
  const { name, first_name: first, last_name: last } = cells;
  const join = (parts: (string | undefined)[]): string => parts.filter(Boolean).join(" ");
  const fromParts = join(NAME_PARTS.map((part) => cells[part]));
  if (!name || fromParts === "") return name || fromParts;
  if (first !== undefined && last !== undefined) {
    // A display name of one word is often just the first name or the login.
    const isHalf = !!first && !!last && /^[\p{Script=Latin}\d._-]+$/u.test(name);
    return isHalf && !prefersFullName ? fromParts : name;
  }
  // The admin chose a part beside the full name, so it is added where the name lacks it.
  const words = splitWords(name);
  const lacking = NAME_PARTS.map((part) =>
    splitWords(cells[part] ?? "").every((word) => words.includes(word)) ? "" : cells[part],
  );
  return join([lacking[0], name, ...lacking.slice(1)]);
}
