import { isEmail } from "./cells";
import { classifyHeading, type HeadingKind, type HeadingMeaning, readHeading } from "./headings";
import { hasText, type Row, tidyCell } from "./table";

/** `owners` says whose each column is, where a row above groups them, as in "Pupil" and "Parent". */
export type Headings = { row: Row; texts: string[]; owners: HeadingMeaning["about"][] };

const MIN_KNOWN_HEADINGS = 3;
const NAME_PARTS: HeadingKind[] = ["bare_name", "first_name", "last_name", "second_last_name"];

function hasEmail(row: Row): boolean {
  return row.cells.some((cell) => isEmail(cell));
}

function listKinds({ cells }: Row): Set<HeadingKind> {
  return new Set(cells.flatMap((cell) => classifyHeading(tidyCell(cell)) ?? []));
}

/** A row with an email address is a person, or a note about who exported. */
function scoreAsHeadings(row: Row): number {
  if (hasEmail(row)) return 0;
  const kinds = listKinds(row);
  return kinds.size + (kinds.has("email") ? 1 : 0);
}

function countFilled(row: Row): number {
  return row.cells.filter(hasText).length;
}

function countKnownWords({ cells }: Row): number {
  return new Set(cells.filter((cell) => readHeading(tidyCell(cell)).kind)).size;
}

/** The lower of two rows of headings may only divide one of them, into first and last name. */
function dividesName(row: Row | undefined): boolean {
  if (!row || hasEmail(row)) return false;
  const kinds = listKinds(row);
  return NAME_PARTS.filter((kind) => kinds.has(kind)).length >= 2;
}

/** Headings in an unknown language are the full row just above the first email address. */
function findHeadingIndex(sample: Row[]): number {
  const first = sample.findIndex((row) => scoreAsHeadings(row) >= 2);
  if (first >= 0) {
    // A row of group names can sit above the real headings, and match a few of them.
    const end = sample.findIndex((row, at) => at > first && hasEmail(row));
    const scores = sample.slice(first, end < 0 ? undefined : end).map(scoreAsHeadings);
    const best = first + scores.indexOf(Math.max(...scores));
    return dividesName(sample[best + 1]) && !dividesName(sample[best]) ? best + 1 : best;
  }
  const firstPerson = sample.findIndex(hasEmail);
  if (firstPerson < 0)
    return Math.max(
      0,
      sample.findIndex((row) => countFilled(row) > 1),
    );
  // Label rows can lie between headings such as "Student, ID, Section" and the first person.
  const known = sample.slice(0, firstPerson).map(countKnownWords);
  const most = Math.max(0, ...known);
  if (most >= MIN_KNOWN_HEADINGS) return known.lastIndexOf(most);
  const [above, person] = [sample[firstPerson - 1], sample[firstPerson]];
  if (!above || !person || above.cells.some((cell) => cell.includes("@"))) return -1;
  return countFilled(above) >= Math.min(2, countFilled(person)) ? firstPerson - 1 : -1;
}

/** The cells of the row above the headings, unless it is a title or a note such as "Tutor: Eva". */
function readGroups(above: Row | undefined, row: Row): string[] {
  if (!above || above.line !== row.line - 1 || hasEmail(above)) return [];
  const groups = Array.from(above.cells, (cell) => tidyCell(cell));
  const isTitle = groups[0] !== "" && new Set(groups.filter(Boolean)).size === 1;
  return isTitle || groups.some((text) => text.includes(":")) ? [] : groups;
}

function listOwners(groups: string[], width: number): Headings["owners"] {
  const owners = groups.map((text) => readHeading(text).about);
  // The first columns are the person's own, unless a later group is said to be the pupil's.
  const ownEnd = owners.includes("pupil") ? 0 : groups.findIndex((text) => text !== groups[0]);
  return Array.from({ length: width }, (_, index) => {
    const start = groups.findLastIndex((text, at) => at <= index && text !== "");
    return start >= ownEnd ? owners[start] : undefined;
  });
}

/** Finds the headings among the first rows, below any titles and export details. */
export function findHeadings(sample: Row[]): Headings | undefined {
  const index = findHeadingIndex(sample);
  const row = sample[index];
  if (!row) return undefined;
  const groups = readGroups(sample[index - 1], row);
  // A heading that is merged down over both rows has its text in the upper one.
  const texts = Array.from({ length: Math.max(row.cells.length, groups.length) }, (_, at) => {
    const group = groups[at] ?? "";
    return tidyCell(row.cells[at]) || (readHeading(group).kind ? group : "");
  });
  while (texts.length > row.cells.length && texts.at(-1) === "") texts.pop();
  const owners = listOwners(groups, texts.length).map((owner, at) =>
    owner === "pupil" && readHeading(texts[at] ?? "").about ? undefined : owner,
  );
  return { row, texts, owners };
}
