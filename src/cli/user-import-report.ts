import { createTranslator } from "use-intl/core";
import type { ColumnValues, RosterLayout, RosterPreview, RosterRemark } from "@/contract/roster";
import { ROSTER_LIMIT_VALUES } from "@/contract/roster-limits";
import { signInNameOf } from "@/contract/sign-in-names";
import type { ImportedRoster } from "@/core/roster/import-roster";
import type { Roster } from "@/core/roster/read-table";
import messages from "@/i18n/en/roster.json";
import { printChanges } from "./user-import-changes";

type Ending = {
  json?: boolean;
  links?: string;
  disableUnlisted?: string[];
  isRefused?: boolean;
  /** What a sync would do, where it was not carried out. */
  preview?: RosterPreview;
  /** The sync takes access from more people than `--confirm-disable` allows. */
  isUnconfirmed?: boolean;
  imported?: ImportedRoster;
};

const ITEMS_SHOWN = 20;
const t = createTranslator({ locale: "en", messages });

/** The flags that do what a sentence asks for. `#` stands for the number of the remark's column, and `@` for its line. */
const FLAGS: Partial<Record<RosterRemark["reason"], string>> = {
  ambiguous_encoding: "--encoding NAME",
  guessed_encoding: "--encoding NAME",
  ambiguous_sheet: "--sheet NAME",
  ambiguous_column: "--column FIELD=NUMBER",
  no_email_column: "--column email=NUMBER or username=NUMBER",
  no_name_column: "--column name=NUMBER",
  no_role_column: "--column role=NUMBER",
  invalid_username: "--column username= leaves the column out",
  invalid_end_date: "--date-order ORDER, or --ignore-column #",
  unknown_role: '--value "#:VALUE=user" or =admin, or --ignore-column #',
  unknown_status: '--value "#:VALUE=active" or =disabled, or --ignore-column #',
  admin_as_user: '--value "#:VALUE=admin" makes admins',
  unused_name:
    "--column first_name=#, middle_name=#, last_name=# or second_last_name=#, or --ignore-column #",
  unused_state: "--column active=#, disabled=#, end_date=# or groups=#, or --ignore-column #",
  unused_year: "--column year=#, or --ignore-column #",
  unclear_date_order: "--date-order dmy, mdy or ymd",
  inferred_date_order: "--date-order dmy, mdy or ymd",
  local_end_dates: "--time-zone NAME",
  unclear_group_commas: "--group-commas split or keep",
  malformed_hash: "--column password_hash= invites everyone instead",
  unused_hash: "--column password_hash=#, or --ignore-column #",
  unknown_hash_format: "--ignore-column #",
  state_in_name: "--keep-line @ imports it as it is",
  unclear_row: "--keep-line @, or --ignore-line @",
  detached_row: "--ignore-line @",
  unclear_email: "--column email=#",
  unclear_empty_state: "--value #:=active or =disabled",
  unclear_state_code: "--value #:CODE=active or =disabled, for each code",
};

function explain({ line, reason, value = "", column = 0 }: RosterRemark): string {
  const sentence = t(`reasons.${reason}`, { ...ROSTER_LIMIT_VALUES, value });
  const flags = FLAGS[reason]?.replaceAll("#", String(column + 1)).replaceAll("@", String(line));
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

function askToConfirm(preview?: RosterPreview): string {
  const count = preview?.sync?.losingAccess ?? 0;
  return `${t("sync.large", { count })} If that is right, add --confirm-disable ${count}.`;
}

function printJsonReport(roster: Roster, ending: Ending): void {
  const { imported, preview, isUnconfirmed, isRefused } = ending;
  const unconfirmed = { line: 0, reason: "sync_unconfirmed", message: askToConfirm(preview) };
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
    users: people.map(({ email, username, name, role, active, ...person }) => {
      const { givenName = null, familyName = null, groups = [], endsAt = null } = person;
      return { email, username, name, givenName, familyName, role, active, groups, endsAt };
    }),
    errors: [
      ...listFaults(roster).map(describe),
      ...(isUnconfirmed && isRefused ? [unconfirmed] : []),
    ],
    questions: questions.map(describe),
    notices: roster.notices.map(describe),
    product: layout.product,
    usedColumns: layout.headings.flatMap(({ field }, index) =>
      field ? [{ column: nameColumn(layout, index), field }] : [],
    ),
    unusedColumns,
    values: roster.values.map((one) => ({ ...one, column: nameColumn(layout, one.column) })),
    groups: roster.groups,
    passedOver,
    sync: preview?.sync,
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
      ({ value, count, meaning = "?", groups = [] }) =>
        `  ${t("values.label", { value: value || t("values.empty"), count })} = ${[meaning, ...groups].join(", joins ")}`,
    ),
  );
}

/** How the file was understood: its columns, its roles and states, and the rows passed over. */
function printReading({
  layout,
  unusedColumns,
  values,
  groups,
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
  if (groups.length > 0) console.log(`${t("groups.title")}:`);
  printSome(groups.map(({ name, count }) => `  ${t("values.label", { value: name, count })}`));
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
    people.map((person) => {
      const { name, role, active, email, username, groups = [], endsAt } = person;
      const extras = [
        !active && "disabled",
        email && username && `user name ${username}`,
        groups.length > 0 && `joins ${groups.join("; ")}`,
        endsAt && `until ${endsAt.toISOString()}`,
      ];
      return [signInNameOf(person), name, role, ...extras.filter(Boolean)].join("\t");
    }),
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

function printSyncPreview(
  { sync, counts, newAdmins, newGroups }: RosterPreview,
  ending: Ending,
): void {
  if (!sync) return;
  printChanges(sync);
  if (newGroups.length > 0) console.log(`New groups: ${newGroups.join("; ")}`);
  const fresh = counts.invited + counts.keeps_password + counts.disabled + counts.ended;
  console.log(t("summary", { fresh, disabled: counts.disabled, admins: newAdmins }));
  if (counts.ended > 0) console.log(t("ended", { count: counts.ended }));
  console.log(t("sync.summary", { updated: sync.updated, disabled: sync.disabled }));
  if (!ending.isRefused) console.log("Dry run, so nothing was changed.");
  if (ending.isUnconfirmed) {
    console.error(
      `${ending.isRefused ? "Nothing was changed. " : ""}${askToConfirm(ending.preview)}`,
    );
  }
}

function printImported(
  { summary, added, invitations, sync }: ImportedRoster,
  linksPath?: string,
): void {
  const { created, existing, skipped, invited, mailed, unmailed = 0 } = summary;
  if (sync) printChanges(sync);
  console.log(t("result.counts", { created, existing, skipped }));
  if (created > 0) console.log(t("summary", { fresh: created, ...added }));
  if (added.ended > 0) console.log(t("ended", { count: added.ended }));
  if (summary.sync) console.log(t("sync.result", summary.sync));
  if (mailed && invited > unmailed) {
    console.log(
      `${t("result.mailed", { count: invited - unmailed })} A running server sends them.`,
    );
  }
  if (linksPath && invited > 0) {
    console.log(`The invitation links are in ${linksPath}. Delete it once they are handed out.`);
  }
  if (invitations.length === 0) return;
  const cause = mailed ? "These people have no email address" : "Mail is not set up";
  console.log(`${cause}, so hand each person their link. The links are shown only once.`);
  console.log(invitations.map(({ email, link }) => `${email}\t${link}`).join("\n"));
}

function printTextReport(roster: Roster, ending: Ending): void {
  const { isRefused, imported, preview, links } = ending;
  printReading(roster);
  printRemarks([...roster.notices, ...listFaults(roster)]);
  if (imported) printImported(imported, links);
  else if (preview) printSyncPreview(preview, ending);
  else if (!isRefused) printDryRun(roster);
  else if (roster.questions.length > 0) {
    console.error(
      "Nothing was imported. Answer each question above with one of the flags beside it.",
    );
  } else if (roster.problem) return;
  else if (ending.disableUnlisted?.length) {
    console.error(`Nothing was imported. ${t("sync.noSkipping")}`);
  } else {
    const valid = roster.people.length;
    const advice = valid > 0 ? `, or add --skip-invalid to import the other ${valid}` : "";
    console.error(`Nothing was imported. Mend the rows above${advice}.`);
  }
}

/** Prints the outcome, and sets the exit code of a refusal. */
export function printReport(roster: Roster, ending: Ending): void {
  if (ending.json) printJsonReport(roster, ending);
  else printTextReport(roster, ending);
  if (ending.isRefused) process.exitCode = 1;
}
