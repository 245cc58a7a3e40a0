import { isEmail } from "./cells";
import { classifyHeading } from "./headings";
import { hasText, type Row } from "./table";

function hasEmail(row: Row): boolean {
  return row.cells.some((cell) => isEmail(cell));
}

/** An address rules a row out: it is a person, or a note about who exported. */
function scoreAsHeadings(row: Row): number {
  if (hasEmail(row)) return 0;
  const kinds = new Set(row.cells.map(classifyHeading));
  kinds.delete(undefined);
  return kinds.size + (kinds.has("email") ? 1 : 0);
}

function countFilled(row: Row): number {
  return row.cells.filter(hasText).length;
}

/**
 * Finds the headings among the first rows, below any titles and export details.
 * Headings in an unknown language are the full row just above the first address.
 */
export function findHeadingRow(sample: Row[]): Row | undefined {
  const scores = sample.map(scoreAsHeadings);
  const first = scores.findIndex((score) => score >= 2);
  if (first >= 0) {
    // A row of group names can sit above the real headings, and match a few of them.
    let best = first;
    for (const [at, row] of sample.entries()) {
      if (at <= first) continue;
      if (hasEmail(row)) break;
      if ((scores[at] ?? 0) > (scores[best] ?? 0)) best = at;
    }
    return sample[best];
  }
  const firstPerson = sample.findIndex(hasEmail);
  if (firstPerson < 0) return sample.find((row) => countFilled(row) > 1) ?? sample[0];
  const [above, person] = [sample[firstPerson - 1], sample[firstPerson]];
  if (!above || !person || above.cells.some((cell) => cell.includes("@"))) return undefined;
  return countFilled(above) >= Math.min(2, countFilled(person)) ? above : undefined;
}
