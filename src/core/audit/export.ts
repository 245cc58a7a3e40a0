import type { AuditFilter } from "@/contract/audit";
import type { Core } from "@/platform/core";
import { transaction } from "@/platform/db/transaction";
import { type Cell, toCsv } from "@/platform/spreadsheet";
import { listEvents } from "./list";
import { type Actor, recordEvent } from "./record";

const HEADINGS = [
  "time",
  "sequence",
  "kind",
  "actor_email",
  "actor_id",
  "subject_email",
  "subject_id",
  "address",
  "browser",
  "os",
  "user_agent",
  "details",
  "actor_username",
  "subject_username",
  "actor_key",
];

const EVENTS_PER_QUERY = 500;

async function* listRows(core: Core, filter: AuditFilter): AsyncIterable<Cell[]> {
  let cursor: string | null = null;
  do {
    const page = await listEvents(core, {
      ...filter,
      everyone: true,
      cursor,
      limit: EVENTS_PER_QUERY,
    });
    for (const event of page.items) {
      const { at, sequence, kind, actorEmail, actorId, subjectEmail, subjectId } = event;
      const people = [actorEmail, actorId, subjectEmail, subjectId];
      const client = [event.address, event.browser, event.os, event.userAgent];
      yield [
        at.toISOString(),
        sequence,
        kind,
        ...people,
        ...client,
        JSON.stringify(event.details),
        event.actorUsername,
        event.subjectUsername,
        event.actorKey,
      ];
    }
    cursor = page.nextCursor;
  } while (cursor);
}

/** CSV, newest first. It holds one page in memory, and no connection while the reader is slow. */
export async function* exportEvents(
  core: Core,
  actor: Actor,
  filter: AuditFilter,
  separator: "," | ";",
): AsyncIterable<string> {
  await transaction(core, (tx) =>
    recordEvent(tx, { kind: "audit.exported", actor, details: filter }),
  );
  yield* toCsv(HEADINGS, listRows(core, filter), separator);
}
