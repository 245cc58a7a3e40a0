import { createTranslator } from "use-intl/core";
import type { FileProblem, RosterLayout, RosterNotice, RowError } from "@/contract/roster";
import { ROSTER_LIMIT_VALUES } from "@/contract/roster-limits";
import type { ImportedRoster } from "@/core/roster/import-roster";
import type { Roster } from "@/core/roster/read-roster";
import messages from "@/i18n/en/roster.json";

type Remark = RowError | FileProblem | RosterNotice;
type Ending = { json?: boolean; links?: string; isRefused?: boolean; imported?: ImportedRoster };

const PEOPLE_SHOWN = 20;
const t = createTranslator({ locale: "en", messages });

/** The flag that does what a sentence asks for. */
const FLAGS: Partial<Record<Remark["reason"], string>> = {
  ambiguous_encoding: "--encoding NAME",
  guessed_encoding: "--encoding NAME",
  ambiguous_sheet: "--sheet NAME",
  ambiguous_column: "--column FIELD=NUMBER",
  no_email_column: "--column email=NUMBER",
  no_name_column: "--column name=NUMBER",
  unknown_role: "--column role=",
};

function explain({ reason, value = "" }: Remark): string {
  const sentence = t(`reasons.${reason}`, { ...ROSTER_LIMIT_VALUES, value });
  return FLAGS[reason] ? `${sentence} (${FLAGS[reason]})` : sentence;
}

function printRemarks(remarks: Remark[]): void {
  const lines = remarks.map(
    (remark) => (remark.line > 0 ? `Line ${remark.line}: ` : "") + explain(remark),
  );
  if (lines.length > 0) console.error(lines.join("\n"));
}

function listFaults({ problem, errors }: Roster): Remark[] {
  return problem ? [problem] : errors;
}

function printJsonReport(roster: Roster, imported?: ImportedRoster): void {
  const describe = (remark: Remark): object => ({
    line: remark.line,
    reason: remark.reason,
    message: explain(remark),
  });
  const report = {
    users: roster.people.map(({ email, name, role }) => ({ email, name, role })),
    errors: listFaults(roster).map(describe),
    notices: roster.notices.map(describe),
    ...imported,
  };
  console.log(JSON.stringify(report));
}

function describeColumns({ columns, headings }: RosterLayout): string {
  const pairs = Object.entries(columns).map(
    ([field, at]) => `${field} = ${headings[at]?.heading || at + 1}`,
  );
  return `Columns: ${pairs.join(", ")}`;
}

function printDryRun({ people, errors }: Roster): void {
  for (const { email, name, role } of people.slice(0, PEOPLE_SHOWN))
    console.log(`${email}\t${name}\t${role}`);
  if (people.length > PEOPLE_SHOWN) console.log(`… and ${people.length - PEOPLE_SHOWN} more`);
  console.log(
    `Dry run, so nothing was imported. Valid rows: ${people.length}. Bad rows: ${errors.length}.`,
  );
}

function printImported({ summary, invitations }: ImportedRoster, linksPath?: string): void {
  const { created, existing, skipped, invited, mailed } = summary;
  console.log(t("result.counts", { created, existing, skipped }));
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
  if (!roster.problem) console.log(describeColumns(roster.layout));
  printRemarks([...roster.notices, ...listFaults(roster)]);
  if (imported) printImported(imported, links);
  else if (!isRefused) printDryRun(roster);
  else if (!roster.problem) {
    const valid = roster.people.length;
    const advice = valid > 0 ? `, or add --skip-invalid to import the other ${valid}` : "";
    console.error(`Nothing was imported. Mend the rows above${advice}.`);
  }
}
