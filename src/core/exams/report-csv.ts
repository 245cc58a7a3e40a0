import { signInNameOf } from "@/contract/sign-in-names";
import { recordEvent } from "@/core/audit/record";
import type { Manager } from "@/core/manage/authority";
import type { Core } from "@/platform/core";
import { transaction } from "@/platform/db/transaction";
import { type Cell, toCsv } from "@/platform/spreadsheet";
import { type ReportEvent, type ReportItem, readReport } from "./report";

const HEADINGS = [
  "name",
  "sign_in_name",
  "attendance",
  "seated_at",
  "ends_at",
  "extra_minutes",
  "browser",
  "os",
  "address",
  "blocked_attempts",
  "releases",
  "released_by",
  "shared_browser_with",
  "events",
  "events_omitted",
];

/** Such as `2031-06-02T09:14:05.000Z blocked (seat, Safari, iOS, 192.0.2.7)`. */
function describeEvent(event: ReportEvent): string {
  const { at, kind, cause, minutes, otherExam, browser, os, address, by } = event;
  const facts = [
    cause,
    minutes !== null && `${minutes} min`,
    otherExam,
    browser,
    os,
    address,
    by && `by ${by}`,
  ]
    .filter(Boolean)
    .join(", ");
  return `${at.toISOString()} ${kind.split(".")[1]}${facts && ` (${facts})`}`;
}

function toRow(item: ReportItem): Cell[] {
  const lastSeat = item.events.findLast(({ kind }) => kind === "exam.seated");
  const releases = item.events.filter(({ kind }) => kind === "exam.released");
  return [
    item.name,
    signInNameOf(item),
    item.attendance,
    item.firstSeatedAt?.toISOString() ?? null,
    item.endsAt?.toISOString() ?? null,
    item.extraMinutes,
    lastSeat?.browser ?? null,
    lastSeat?.os ?? null,
    lastSeat?.address ?? null,
    item.blockedCount,
    item.releaseCount,
    [...new Set(releases.map(({ by }) => by))].join(" | "),
    item.sharedBrowserWith.join(" | "),
    item.events.map(describeEvent).join(" | "),
    item.omittedEvents,
  ];
}

/** The report as CSV, with a row for each pupil. The export is audited. */
export async function exportReport(
  core: Core,
  manager: Manager,
  examId: string,
  separator: "," | ";",
): Promise<{ startsAt: Date; chunks: AsyncIterable<string> }> {
  const { exam, items } = await readReport(core, manager, examId);
  const details = { examId, name: exam.name };
  await transaction(core, (tx) =>
    recordEvent(tx, { kind: "exam.report_exported", actor: manager, details }),
  );
  return { startsAt: exam.startsAt, chunks: toCsv(HEADINGS, items.map(toRow), separator) };
}
