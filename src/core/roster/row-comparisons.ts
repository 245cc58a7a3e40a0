// Compares columns row by row, to see which belong to the same person or repeat each other.
import { isBlank, splitEmailCell } from "./cells";
import { areMostly, type Column } from "./columns";
import { foldWord, type Row, tidyCell } from "./table";
import { splitWords } from "./word-lists";

const MIN_TELLING_LENGTH = 3;
const MAX_WORDS = 20;

function listWords(row: Row, columns: Column[]): string[] {
  const texts = columns.map(({ index }) => tidyCell(row.cells[index]).slice(0, 200));
  return splitWords(texts.filter((text) => !isBlank(text)).join(" ")).slice(0, MAX_WORDS);
}

function readLocalPart(row: Row, { index }: Column): string {
  return foldWord(splitEmailCell(row.cells[index]).email.split("@", 1)[0] ?? "");
}

/** Whether the words of `part` are, in most rows that have any, also in `whole`. */
export function isContainedIn(rows: Row[], part: Column, whole: Column[], share = 0.6): boolean {
  const filled = rows.filter((row) => listWords(row, [part]).length > 0);
  const isContained = (row: Row): boolean => {
    const words = listWords(row, whole);
    return listWords(row, [part]).every((word) => words.includes(word));
  };
  return areMostly(filled, isContained, share);
}

/** Counts the rows whose email address has a word of `names` that is not also in `otherNames`. */
export function countEmailsNamedAfter(
  rows: Row[],
  emails: Column,
  names: Column[],
  otherNames: Column[],
): number {
  return rows.filter((row) => {
    const [localPart, shared] = [readLocalPart(row, emails), listWords(row, otherNames)];
    return listWords(row, names).some(
      (word) =>
        word.length >= MIN_TELLING_LENGTH && !shared.includes(word) && localPart.includes(word),
    );
  }).length;
}

/**
 * Whether most email addresses have the person's first name, or its initial and a surname, as
 * "ana.r" and "aruiz" do for Ana Ruiz. A surname alone could be a parent's. `names` are in order.
 */
export function areEmailsOwn(rows: Row[], emails: Column, names: Column[]): boolean {
  return areMostly(rows, (row) => {
    const text = names.map(({ index }) => tidyCell(row.cells[index]).slice(0, 200)).join(" ");
    const [first = "", ...others] = splitWords(text.split(",").reverse().join(" "));
    const localPart = readLocalPart(row, emails);
    if (first.length >= MIN_TELLING_LENGTH && localPart.includes(first)) return true;
    return others.some((word) => localPart.startsWith(first.charAt(0) + word));
  });
}
