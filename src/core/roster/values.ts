import type { ColumnValues, QuestionReason, ValueMeaning } from "@/contract/roster";
import { isBlank } from "./cells";
import type { Column } from "./columns";
import type { StateCodes } from "./layouts";
import { foldWord, quoteCell, tidyCell } from "./table";
import { isTick, readRoleWord, readStateWord, readYesOrNo } from "./value-words";
import { toWordSet } from "./word-lists";

/** With a `doubt`, the meaning is a guess that the admin has to confirm. */
type Reading = { meaning?: ValueMeaning; doubt?: QuestionReason; isDemoted?: boolean };
type Tally = Reading & { value: string; count: number };

export type ValueSource = {
  column: Column;
  field: ColumnValues["field"];
  /** The admin chose this column for the field, and so said what a yes means. */
  isChosen: boolean;
  hasOwnRoles: boolean;
  /** The admin's meanings, by `toValueKey`. */
  chosen: Map<string, ValueMeaning>;
};

/** Reads one column of roles or states, and counts each distinct value. */
export type ValueReader = ValueSource & {
  read: (cell?: string) => ValueMeaning | undefined;
  /** Takes back the count of a cell that was read. */
  uncount: (cell?: string) => void;
  tallies: Map<string, Tally>;
};

const MAX_TALLIES = 200;

/** "2026-06-30", "30/6/26" or a spreadsheet's day number such as 46203. */
const DATE = /^(?:\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}(?:[ T].*)?|[345]\d{4}(?:\.\d+)?)$/;

export function toValueKey(text: string): string {
  return quoteCell(text).toLowerCase();
}

function createRoleRule({ column, hasOwnRoles }: ValueSource): (text: string) => Reading {
  const isSchoolList = column.distinct.some((text) => readRoleWord(text) === "school");
  return (text) => {
    const word = text === "" ? "user" : readRoleWord(text);
    if (word === "admin" || word === "administrator") {
      const isDemoted = hasOwnRoles || (word === "administrator" && isSchoolList);
      return { meaning: isDemoted ? "user" : "admin", isDemoted };
    }
    // Several roles in a cell, as in "teacher, parent", make a user if none of them is an admin.
    const words = word ? [word] : text.split(/[,;|/]/).map(readRoleWord);
    const isOrdinary = words.every((one) => one && one !== "admin" && one !== "administrator");
    return isOrdinary ? { meaning: "user" } : {};
  };
}

function readStateCode(text: string, codes: StateCodes = {}): ValueMeaning | undefined {
  if (codes.disabledBit && /^\d+$/.test(text)) {
    return Number(text) & codes.disabledBit ? "disabled" : "active";
  }
  return (["active", "disabled"] as const).find((meaning) => {
    const list = codes[meaning];
    return list && toWordSet(list).has(foldWord(text));
  });
}

/** Where every filled cell of an "Active" column says yes, an empty one may be the no. */
function readEmptyState({ column, field }: ValueSource): Reading {
  const { distinct, states } = column;
  const isAllYes = distinct.length > 0 && distinct.every((text) => readYesOrNo(text));
  if (field === "disabled" || states || !isAllYes) return { meaning: "active" };
  if (distinct.every(isTick) && column.kind !== "status") return { meaning: "disabled" };
  return { meaning: "active", doubt: "unclear_empty_state" };
}

function readState(text: string, source: ValueSource): Reading {
  const { column, field, isChosen } = source;
  if (text === "") return readEmptyState(source);
  const known = readStateCode(text, column.states) ?? readStateWord(text);
  if (known) return { meaning: known };
  const isYes = field === "disabled" && DATE.test(text) ? true : readYesOrNo(text);
  if (isYes === undefined) return {};
  const meaning = isYes === (field === "active") ? "active" : "disabled";
  // Under "Status", 0 is active in some products and disabled in others.
  const isCode = column.kind === "status" && !isChosen && /^(?:-?\d|x)$/i.test(text);
  return { meaning, doubt: isCode ? "unclear_state_code" : undefined };
}

function toValueText(cell?: string): string {
  const tidy = tidyCell(cell);
  return isBlank(tidy) ? "" : tidy;
}

export function createValueReader(source: ValueSource): ValueReader {
  const interpret =
    source.field === "role" ? createRoleRule(source) : (text: string) => readState(text, source);
  const tallies = new Map<string, Tally>();
  const read = (cell?: string): ValueMeaning | undefined => {
    const text = toValueText(cell);
    const key = toValueKey(text);
    let tally = tallies.get(key);
    if (!tally) {
      const meaning = source.chosen.get(key);
      tally = { value: quoteCell(text), count: 0, ...(meaning ? { meaning } : interpret(text)) };
      if (tallies.size < MAX_TALLIES) tallies.set(key, tally);
    }
    tally.count += 1;
    return tally.meaning;
  };
  const uncount = (cell?: string): void => {
    const key = toValueKey(toValueText(cell));
    const tally = tallies.get(key);
    if (tally) tally.count -= 1;
    if (tally?.count === 0) tallies.delete(key);
  };
  return { ...source, read, uncount, tallies };
}

/** The values that a reader has met, the most frequent first. An open question has no meaning. */
export function listValues(reader: ValueReader, acceptsGuesses: boolean): ColumnValues {
  const values = [...reader.tallies.values()].map(({ value, count, meaning, doubt }) => ({
    value,
    count,
    meaning: doubt && !acceptsGuesses ? undefined : meaning,
  }));
  values.sort((a, b) => b.count - a.count);
  return { column: reader.column.index, field: reader.field, values };
}
