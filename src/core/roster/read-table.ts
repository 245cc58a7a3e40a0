import type { PassedOverRow, RosterOptions, RosterReading } from "@/contract/roster";
import { MAX_ROSTER_ROWS } from "@/contract/roster-limits";
import { isEmail } from "./cells";
import { labelColumn } from "./column-map";
import { createFooterFinder } from "./footers";
import { listRoleGroups } from "./group-cells";
import { findHeadings } from "./heading-row";
import { classifyHeading } from "./headings";
import { createPacer } from "./pace";
import { createRowReader, type Person, passOver, type TableShape } from "./people";
import { type Row, type RowBatches, UnreadableFile } from "./table";
import { detectShape } from "./table-shape";
import { findPackedSeparator, unwrapRows } from "./unwrap-rows";
import { listValues } from "./values";

/** With a `problem`, there are no people, and the layout says how far reading got. */
export type Roster = RosterReading & { people: Person[] };

const SAMPLE_ROWS = 100;
const MAX_PASSED_OVER_LISTED = 1000;

export async function takeSample(batches: RowBatches): Promise<Row[]> {
  const sample: Row[] = [];
  for await (const rows of batches) {
    sample.push(...rows.slice(0, SAMPLE_ROWS - sample.length));
    if (sample.length >= SAMPLE_ROWS) break;
  }
  return sample;
}

/** A sheet of instructions may mention one email address. A list has several, or headings too. */
export function looksLikeRoster(sample: Row[]): boolean {
  const headings = findHeadings(sample);
  const body = sample.filter((row) => row.line > (headings?.row.line ?? 0));
  const people = body.filter((row) => row.cells.some((cell) => isEmail(cell))).length;
  const kinds = new Set(headings?.texts.flatMap((text) => classifyHeading(text) ?? []));
  if (kinds.has("login") && kinds.size > 1) return body.length > 0;
  return people > (kinds.size > 0 ? 0 : 1);
}

function recordPassedOver(roster: Roster, row: PassedOverRow): void {
  roster.passedOverCount += 1;
  if (roster.passedOver.length < MAX_PASSED_OVER_LISTED) roster.passedOver.push(row);
}

/** Takes back rows that were read as people. They are among the last. */
function passOverFooters(rows: Row[], shape: TableShape, roster: Roster): void {
  for (const row of rows) {
    roster.people.splice(
      roster.people.findLastIndex(({ line }) => line === row.line),
      1,
    );
    for (const { column, uncount } of shape.valueReaders) uncount(row.cells[column.index]);
    recordPassedOver(roster, passOver(row, shape, "note").passedOver);
  }
  for (const list of [roster.passedOver, roster.doubtfulRows]) list.sort((a, b) => a.line - b.line);
}

async function readRows(
  batches: RowBatches,
  shape: TableShape,
  options: RosterOptions,
  roster: Roster,
): Promise<void> {
  const { people, errors, notices } = roster;
  const footers = createFooterFinder(shape, options);
  const readRow = createRowReader(shape, options);
  const pace = createPacer();
  const lines = { hidden_rows: [] as number[], fallback_emails: [] as number[] };
  for await (const rows of batches) {
    for (const row of rows) {
      const result = readRow(row);
      if (!result) continue;
      if ("passedOver" in result) {
        const { line, reason, value = "" } = result.passedOver;
        if (reason === "ignored") roster.doubtfulRows.push({ line, value, isPerson: false });
        recordPassedOver(roster, result.passedOver);
        continue;
      }
      footers.add(row, "person" in result ? result.person : undefined);
      if (row.hidden) lines.hidden_rows.push(row.line);
      if ("error" in result) errors.push(result.error);
      else people.push(result.person);
      if ("person" in result && result.hasFallbackEmail) lines.fallback_emails.push(row.line);
    }
    if (people.length + errors.length > MAX_ROSTER_ROWS) throw new UnreadableFile("too_many_rows");
    await pace();
  }
  if (people.length + errors.length === 0) throw new UnreadableFile("no_rows");
  for (const reason of ["hidden_rows", "fallback_emails"] as const) {
    const [line] = lines[reason];
    if (line) notices.push({ line, reason, value: String(lines[reason].length) });
  }
  if (!shape.isVerbatim) passOverFooters(footers.finish(roster), shape, roster);
}

function recordValues({ valueReaders }: TableShape, options: RosterOptions, roster: Roster): void {
  const line = roster.layout.headingLine ?? 0;
  for (const reader of valueReaders) {
    const { column } = reader;
    const tallies = [...reader.tallies.values()];
    const listed = listValues(reader, !!options.skipQuestions);
    if (reader.field === "role" && options.rolesAsGroups) {
      for (const role of listed.values) role.groups = listRoleGroups(role.value, options);
    }
    roster.values.push(listed);
    const reason = tallies.find(({ doubt }) => doubt)?.doubt;
    if (reason)
      roster.questions.push({ line, reason, value: labelColumn(column), column: column.index });
    for (const { value } of tallies.filter(({ isDemoted }) => isDemoted)) {
      roster.notices.push({ line, reason: "admin_as_user", value, column: column.index });
    }
  }
}

/** How many people each group has, in the order of their names. */
export function countGroups(people: Person[]): Roster["groups"] {
  const counts = new Map<string, number>();
  for (const { groups = [] } of people) {
    for (const name of groups) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const { compare } = new Intl.Collator("en", { numeric: true });
  return [...counts].sort(([a], [b]) => compare(a, b)).map(([name, count]) => ({ name, count }));
}

/** Reads a table into `roster`. It calls `read` anew for a sample, the columns and the people. */
export async function readTable(
  read: () => RowBatches,
  options: RosterOptions,
  roster: Roster,
): Promise<void> {
  const rawSample = await takeSample(read());
  const packedSeparator = findPackedSeparator(rawSample);
  const sample = await takeSample(unwrapRows([rawSample], packedSeparator));
  const shape = await detectShape(sample, unwrapRows(read(), packedSeparator), options, roster);
  await readRows(unwrapRows(read(), packedSeparator), shape, options, roster);
  recordValues(shape, options, roster);
  roster.groups = countGroups(roster.people);
  const { question, order, zone } = shape.endDateReader?.remarks ?? {};
  roster.questions.push(...[shape.groupReader?.remarks.question ?? []].flat());
  if (options.skipQuestions) roster.questions = [];
  // Neither order of day and month is the likelier, so this question cannot be skipped.
  if (question) roster.questions.push(question);
  roster.notices.push(...[order ?? [], zone ?? []].flat());
  // While a column is being asked about, nothing is settled that a notice could report.
  const asked = roster.questions.map(({ column }) => column);
  roster.notices = roster.notices.filter(({ column = -1 }) => !asked.includes(column));
}
