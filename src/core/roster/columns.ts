import { MAX_ROSTER_ROWS } from "@/contract/roster-limits";
import { findHashProblem, looksLikeUnknownHash } from "@/core/passwords/imported-hashes";
import { isBlank, isEmail, isNoPassword } from "./cells";
import type { HeadingMeaning } from "./headings";
import type { StateCodes } from "./layouts";
import { createPacer } from "./pace";
import { type Row, type RowBatches, tidyCell } from "./table";
import { readRoleWord, readStateWord, readYesOrNo } from "./value-words";

/** What a column holds in the whole file, since its first filled cell can be far down. */
export type ColumnContents = {
  /** The first filled cells. */
  values: string[];
  /** The first distinct values. */
  distinct: string[];
  hasBlanks: boolean;
  /**
   * `known` if some cell is a hash that Portero can check. `marked` if one names another scheme,
   * as `$y$…` does, and `bare` if one is only a digest, which could as well be an id.
   */
  hashes?: "known" | "marked" | "bare";
};

export type Column = ColumnContents &
  HeadingMeaning & {
    index: number;
    heading: string;
    states?: StateCodes;
    /** It is one of several under a heading such as "Name", so which part it holds is a guess. */
    isPartGuessed?: boolean;
  };

type Survey = Pick<ColumnContents, "values" | "hashes"> & {
  filled: number;
  tidied: Map<string, string>;
};

const MAX_VALUES = 100;
const MAX_DISTINCT = 200;
const MIN_HASH_LENGTH = 20;

/** Up to six words of letters, as in "de la Peña", "O'Neil" or "Ruiz, Ana M.". */
const NAME_SHAPE = /^\p{L}[\p{L}\p{M}'’.,·-]*(?: [\p{L}\p{M}'’.,·-]+){0,5}$/u;

function addCell(survey: Survey, cell: string): void {
  let text = survey.tidied.get(cell);
  if (
    text === undefined &&
    (survey.tidied.size < MAX_DISTINCT || survey.values.length < MAX_VALUES)
  ) {
    const tidy = tidyCell(cell);
    text = isBlank(tidy) ? "" : tidy;
    survey.tidied.set(cell, text);
  }
  text ??= cell.trim();
  if (text === "") return;
  survey.filled += 1;
  if (survey.values.length < MAX_VALUES) survey.values.push(text);
  if (survey.hashes === "known" || text.length < MIN_HASH_LENGTH || /[@ ]/.test(text)) return;
  if (findHashProblem(text) !== "malformed_hash") survey.hashes = "known";
  else if (survey.hashes !== "marked" && looksLikeUnknownHash(text)) {
    survey.hashes = /[${]/.test(text) ? "marked" : "bare";
  }
}

/** Goes through the rows once, and keeps a bounded summary of each column. */
export async function surveyColumns(
  batches: RowBatches,
  isCounted: (row: Row) => boolean,
): Promise<ColumnContents[]> {
  const surveys: Survey[] = [];
  const pace = createPacer();
  let count = 0;
  for await (const rows of batches) {
    for (const { cells } of rows.filter(isCounted)) {
      count += 1;
      for (let at = 0; at < cells.length; at++) {
        const survey = surveys[at] ?? { values: [], filled: 0, tidied: new Map() };
        surveys[at] = survey;
        const cell = cells[at];
        if (cell) addCell(survey, cell);
      }
    }
    if (count > MAX_ROSTER_ROWS) break;
    await pace();
  }
  return surveys.map(({ values, hashes, filled, tidied }) => ({
    values,
    hashes,
    hasBlanks: filled < count,
    distinct: [...new Set(tidied.values())].filter(Boolean),
  }));
}

export function isFilled({ values }: Column): boolean {
  return values.length > 0;
}

/** Whether at least `share` of the values pass the test. An empty list does not. */
export function areMostly<Item>(
  items: Item[],
  test: (item: Item) => boolean,
  share = 0.5,
): boolean {
  return items.length > 0 && items.filter((item) => test(item)).length >= items.length * share;
}

export function holdsEmails({ values }: Column): boolean {
  return areMostly(values, isEmail);
}

/** Words that could be names, in any case. Roles, states and answers are not. */
export function holdsWords({ values }: Column): boolean {
  const isKeyword = (text: string): boolean =>
    !!(readRoleWord(text) ?? readStateWord(text)) || readYesOrNo(text) !== undefined;
  return areMostly(values, (text) => NAME_SHAPE.test(text) && !isKeyword(text), 0.7);
}

/** Words that differ from row to row, unlike a class or a town, and are longer than a code. */
export function holdsNames(column: Column): boolean {
  const { values } = column;
  const isVaried = new Set(values).size >= values.length / 4;
  return isVaried && holdsWords(column) && areMostly(values, (text) => !/^[A-Z]{1,2}$/.test(text));
}

export function holdsHashes({ hashes, kind, values }: Column): boolean {
  if (hashes !== "bare") return hashes !== undefined;
  return kind === "password" || (!kind && areMostly(values, looksLikeUnknownHash));
}

export function holdsPlainPasswords(column: Column): boolean {
  return column.kind === "password" && !holdsHashes(column) && !column.values.every(isNoPassword);
}

export function isSecret(column: Column): boolean {
  return column.kind === "password" || column.kind === "password_hash" || holdsHashes(column);
}

/** Two columns with the same cells, as a merge across both leaves them, are one candidate. */
export function haveSameValues(one: Column, other: Column): boolean {
  return one.values.join("\n").toLowerCase() === other.values.join("\n").toLowerCase();
}
