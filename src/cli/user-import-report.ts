import { createTranslator } from "use-intl/core";
import type { ColumnValues, RosterLayout, RosterRemark } from "@/contract/roster";
import { ROSTER_LIMIT_VALUES } from "@/contract/roster-limits";
import type { ImportedRoster } from "@/core/roster/import-roster";
import type { Roster } from "@/core/roster/read-table";
import messages from "@/i18n/en/roster.json";

type Ending = { json?: boolean; links?: string; isRefused?: boolean; imported?: ImportedRoster };

const ITEMS_SHOWN = 20;
const t = createTranslator({ locale: "en", messages });

/** The flags that do what a sentence asks for. `#` stands for the number of the remark's column. */
const FLAGS: Partial<Record<RosterRemark["reason"], string>> = {
  ambiguous_encoding: "--encoding NAME",
  guessed_encoding: "--encoding NAME",
  ambiguous_sheet: "--sheet NAME",
  ambiguous_column: "--column FIELD=NUMBER",
  no_email_column: "--column email=NUMBER",
  no_name_column: "--column name=NUMBER",
  unknown_role: '--value "#:VALUE=user" or =admin, or --ignore-column #',
  unknown_status: '--value "#:VALUE=active" or =disabled, or --ignore-column #',
  admin_as_user: '--value "#:VALUE=admin" makes admins',
  unused_name:
    "--column first_name=#, middle_name=#, last_name=# or second_last_name=#, or --ignore-column #",
  unused_state: "--column active=# or disabled=#, or --ignore-column #",
  malformed_hash: "--column password_hash= invites everyone instead",
  unused_hash: "--column password_hash=#, or --ignore-column #",
  unknown_hash_format: "--ignore-column #",
  unclear_email: "--column email=#",
  unclear_empty_state: "--value #:=active or =disabled",
  unclear_state_code: "--value #:CODE=active or =disabled, for each code",
};

function explain({ reason, value = "", column = 0 }: RosterRemark): string {
  const sentence = t(`reasons.${reason}`, { ...ROSTER_LIMIT_VALUES, value });
  const flags = FLAGS[reason]?.replaceAll("#", String(column + 1));
  return flags ? `${sentence} (${flags})` : sentence;
}

function printRemarks(remarks: RosterRemark[]): void {
  const lines = remarks.map(
    (remark) => (remark.line > 0 ? `Line ${remark.line}: ` : "") + explain(remark),
  );
  if (lines.length > 0) console.error(lines.join("\n"));
}

/** Everything that stops the import. */
function listFaults({ problem, questions, errors }: Roster): RosterRemark[] {
  return problem ? [problem] : [...questions, ...errors];
}

function nameColumn({ headings }: RosterLayout, index: number): string {
  return headings[index]?.heading || String(index + 1);
}

function printJsonReport(roster: Roster, imported?: ImportedRoster): void {
  const { layout, questions, unusedColumns, passedOver } = roster;
  const describe = (remark: RosterRemark): object => ({
    line: remark.line,
    reason: remark.reason,
    message: explain(remark),
    column: remark.column === undefined ? undefined : nameColumn(layout, remark.column),
  });
  // An answer can change any row, so none counts as valid while a question is open.
  const people = questions.length > 0 ? [] : roster.people;
  const report = {
    users: people.map(({ email, name, role, active }) => ({ email, name, role, active })),
    errors: listFaults(roster).map(describe),
    questions: questions.map(describe),
    notices: roster.notices.map(describe),
    product: layout.product,
    usedColumns: layout.headings.flatMap(({ field }, index) =>
      field ? [{ column: nameColumn(layout, index), field }] : [],
    ),
    unusedColumns,
    values: roster.values.map((one) => ({ ...one, column: nameColumn(layout, one.column) })),
    passedOver,
    ...imported,
  };
  console.log(JSON.stringify(report));
}

function printSome(lines: string[], total = lines.length): void {
  for (const line of lines.slice(0, ITEMS_SHOWN)) console.log(line);
  if (total > ITEMS_SHOWN) console.log(`… and ${total - ITEMS_SHOWN} more`);
}

function printValues(layout: RosterLayout, { column, values }: ColumnValues): void {
  console.log(`Values of ${nameColumn(layout, column)}:`);
  printSome(
    values.map(
      ({ value, count, meaning = "?" }) =>
        `  ${t("values.label", { value: value || t("values.empty"), count })} = ${meaning}`,
    ),
  );
}

/** How the file was understood: its columns, its roles and states, and the rows passed over. */
function printReading({
  layout,
  unusedColumns,
  values,
  passedOver,
  passedOverCount,
}: Roster): void {
  if (layout.product) console.log(t("layout.product", { product: layout.product }));
  const pairs = Object.entries(layout.columns).flatMap(([field, first]) =>
    layout.headings.flatMap((column, index) =>
      index === first || column.field === field ? [`${field} = ${nameColumn(layout, index)}`] : [],
    ),
  );
  if (pairs.length > 0) console.log(`Columns: ${pairs.join(", ")}`);
  if (unusedColumns.length > 0)
    console.log(t("layout.unusedColumns", { headings: unusedColumns.join(", ") }));
  for (const column of values) printValues(layout, column);
  if (passedOverCount > 0) console.log(`${t("passedOver.title")}:`);
  printSome(
    passedOver.map(
      ({ line, reason, value }) =>
        `  Line ${line}: ${t(`passedOver.reasons.${reason}`)}, “${value}”`,
    ),
    passedOverCount,
  );
}

function printDryRun({ people, errors }: Roster): void {
  printSome(
    people.map(
      ({ email, name, role, active }) => `${email}\t${name}\t${role}${active ? "" : "\tdisabled"}`,
    ),
  );
  const summary = t("summary", {
    fresh: people.length,
    disabled: people.filter(({ active }) => !active).length,
    admins: people.filter(({ role }) => role === "admin").length,
  });
  console.log(`If none of them is here already: ${summary}`);
  console.log(
    `Dry run, so nothing was imported. Valid rows: ${people.length}. Bad rows: ${errors.length}.`,
  );
}

function printImported({ summary, added, invitations }: ImportedRoster, linksPath?: string): void {
  const { created, existing, skipped, invited, mailed } = summary;
  console.log(t("result.counts", { created, existing, skipped }));
  if (created > 0) console.log(t("summary", { fresh: created, ...added }));
  if (invited === 0) return;
  if (mailed) console.log(`${t("result.mailed", { count: invited })} A running server sends them.`);
  else if (linksPath)
    console.log(`The invitation links are in ${linksPath}. Delete it once they are handed out.`);
  else {
    console.log(
      "Mail is not set up, so hand each person their link. The links are shown only once.",
    );
    console.log(invitations.map(({ email, link }) => `${email}\t${link}`).join("\n"));
  }
}

export function printReport(roster: Roster, ending: Ending): void {
  if (ending.json) printJsonReport(roster, ending.imported);
  else printTextReport(roster, ending);
}

function printTextReport(roster: Roster, { isRefused, imported, links }: Ending): void {
  printReading(roster);
  printRemarks([...roster.notices, ...listFaults(roster)]);
  if (imported) printImported(imported, links);
  else if (!isRefused) printDryRun(roster);
  else if (roster.questions.length > 0) {
    console.error(
      "Nothing was imported. Answer each question above with one of the flags beside it.",
    );
  } else if (!roster.problem) {
    const valid = roster.people.length;
    const advice = valid > 0 ? `, or add --skip-invalid to import the other ${valid}` : "";
    console.error(`Nothing was imported. Mend the rows above${advice}.`);
  }
}
