// Gives each column its meaning, from its heading, the file's layout and the columns around it.
import {
  areMostly,
  type Column,
  type ColumnContents,
  haveSameValues,
  holdsEmails,
  holdsNames,
  holdsWords,
} from "./columns";
import type { Headings } from "./heading-row";
import { type HeadingKind, readHeading, splitAttribute } from "./headings";
import { findLayout, type Layout } from "./layouts";
import { areEmailsOwn } from "./row-comparisons";
import { foldWord, type Row } from "./table";
import { isMexicanState, readStateWord } from "./value-words";

/** In the order in which a name is written. */
export const NAME_KINDS: HeadingKind[] = [
  "name",
  "first_name",
  "bare_name",
  "person",
  "middle_name",
  "last_name",
  "second_last_name",
];

const NO_CONTENTS: ColumnContents = { values: [], distinct: [], hasBlanks: true };

/** The fields of the columns that one heading spans. */
const SPANNED_KINDS: Partial<Record<HeadingKind, HeadingKind[]>> = {
  name: ["first_name", "last_name", "second_last_name"],
  bare_name: ["first_name", "last_name", "second_last_name"],
  person: ["first_name", "last_name", "second_last_name"],
  first_name: ["first_name", "middle_name"],
  last_name: ["last_name", "second_last_name"],
};

function listNameColumns(columns: Column[]): Column[] {
  return NAME_KINDS.flatMap((kind) => columns.filter((column) => column.kind === kind));
}

function toLayoutKey(heading: string): string {
  return foldWord(splitAttribute(heading).attribute ?? heading);
}

/** "Teacher email" is the person's own in a list of teachers, and someone else's in a class list. */
function isListOfTeachers(columns: Column[], body: Row[]): boolean {
  const teachers = columns.filter(({ about }) => about === "teacher");
  const others = columns.filter(({ about }) => !about);
  if (columns.some(({ about }) => about === "pupil")) return false;
  const names = listNameColumns(others);
  if (names.length === 0) return true;
  if (others.some((column) => column.kind === "email" && holdsEmails(column))) return false;
  const hasOwnRows = ({ values }: Column): boolean => new Set(values).size === values.length;
  return teachers.some(
    (column) =>
      (column.kind === "id" && column.index <= 1 && hasOwnRows(column)) ||
      (holdsEmails(column) && areEmailsOwn(body, column, names)),
  );
}

/** A merged heading arrives repeated, or with nothing over its later columns. */
function continuesName(start: Column, next: Column | undefined): next is Column {
  if (!next || haveSameValues(start, next)) return false;
  if (next.heading === start.heading) return holdsWords(next);
  const isHalf = areMostly(start.values, (text) => !text.includes(" "));
  const promisesMore = start.kind === "name" || start.kind === "last_name";
  return next.heading === "" && promisesMore && isHalf && holdsNames(next);
}

function splitSpannedNames(columns: Column[]): void {
  for (const start of columns) {
    const kinds = (start.kind && SPANNED_KINDS[start.kind]) ?? [];
    const span = [start];
    for (const next of columns.slice(start.index + 1, start.index + kinds.length)) {
      if (!continuesName(start, next)) break;
      span.push(next);
    }
    if (span.length === 1 || columns[start.index - 1]?.heading === start.heading) continue;
    const isPartGuessed = start.kind !== kinds[0];
    for (const [at, column] of span.entries()) {
      column.isPartGuessed = isPartGuessed;
      column.kind = kinds[at];
      column.about = start.about;
    }
  }
}

/** "State" and "Estado" also head a part of a postal address. */
function isPostalState(column: Column, columns: Column[]): boolean {
  if (!["state", "estado"].includes(foldWord(column.heading))) return false;
  if (column.distinct.some(readStateWord)) return false;
  const isBesidePostal = [-1, 1].some((step) => columns[column.index + step]?.kind === "postal");
  return (
    isBesidePostal ||
    areMostly(column.values, (text) => /^[A-Z]{2}$/.test(text) || isMexicanState(text))
  );
}

export function describeColumns(
  headings: Headings | undefined,
  contents: ColumnContents[],
  body: Row[],
): { columns: Column[]; layout?: Layout } {
  const texts = headings?.texts ?? [];
  const layout = findLayout(texts.map(toLayoutKey));
  const columns = Array.from({ length: Math.max(texts.length, contents.length) }, (_, index) => {
    const heading = texts[index] ?? "";
    const key = toLayoutKey(heading);
    const kind = layout?.kinds.get(key);
    const states =
      layout?.states && Object.hasOwn(layout.states, key) ? layout.states[key] : undefined;
    const meaning = kind ? { kind } : readHeading(heading);
    const about = headings?.owners[index] ?? meaning.about;
    return { ...(contents[index] ?? NO_CONTENTS), ...meaning, about, index, heading, states };
  });
  const isOfTeachers = isListOfTeachers(columns, body);
  for (const column of columns) {
    if (column.about === "teacher" && !isOfTeachers) column.about = "relative";
    if (isPostalState(column, columns)) column.kind = "postal";
  }
  splitSpannedNames(columns);
  return { columns, layout };
}
