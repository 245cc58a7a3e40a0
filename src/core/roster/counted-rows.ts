import type { RosterOptions } from "@/contract/roster";
import { findChosenColumn } from "./column-map";
import { describeColumns } from "./column-meanings";
import type { Headings } from "./heading-row";
import { findPassedOverReason } from "./passed-over";
import type { Row } from "./table";

function findUsernamePositions(headings: Headings | undefined, options: RosterOptions): number[] {
  const { columns } = describeColumns(headings, [], []);
  const choice = options.columns?.username;
  if (typeof choice === "number") return [choice];
  const found =
    typeof choice === "string"
      ? findChosenColumn(columns, choice, [])
      : columns.filter(({ kind }) => kind === "login" || kind === "username");
  return found.map(({ index }) => index);
}

/**
 * Returns the test for the rows that say what a column holds: those with an email address or a user
 * name, which totals and labels lack. If the sample has none, every row below the headings counts.
 */
export function chooseCountedRows(
  sample: Row[],
  headings: Headings | undefined,
  options: RosterOptions,
): (row: Row) => boolean {
  const headingRow = headings?.row;
  const positions = findUsernamePositions(headings, options);
  const hasUsername = (row: Row, at: number): boolean =>
    !!row.cells[at] &&
    !findPassedOverReason(row, { headingRow, emailAt: -1, usernameAt: at, personAt: [at] });
  const isBelow = ({ line }: Row): boolean => line > (headingRow?.line ?? 0);
  const mayBePerson = (row: Row): boolean =>
    isBelow(row) &&
    (row.cells.some((cell) => cell.includes("@")) || positions.some((at) => hasUsername(row, at)));
  return sample.some(mayBePerson) ? mayBePerson : isBelow;
}
