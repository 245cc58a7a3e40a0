import { index, int, mysqlTable } from "drizzle-orm/mysql-core";
import type { AuditDetails, AuditKind } from "@/contract/audit";
import { counter, exact, instant, ipAddress, jsonText, rowId, uuid } from "./columns";

export const auditEvents = mysqlTable(
  "audit_events",
  {
    id: rowId(),
    at: instant().notNull(),
    kind: exact(48).$type<AuditKind>().notNull(),
    // Copies, with no foreign keys, because events outlive their users.
    actorId: uuid(),
    /** Here and in `subjectEmail`, the user name of someone who has no email address. */
    actorEmail: exact(254),
    subjectId: uuid(),
    subjectEmail: exact(254),
    address: ipAddress(),
    userAgent: exact(400),
    details: jsonText<AuditDetails>().notNull(),
    /** Makes identical events differ, so that a copy shows. Null in events of release 0.1.0. */
    nonce: exact(16),
    /** Made as the event is written, so it is protected before it joins the chain. */
    mac: exact(80).notNull(),
    sequence: counter().unique(),
    chainHash: exact(80),
  },
  (table) => [
    index("audit_events_time").on(table.at),
    index("audit_events_kind").on(table.kind, table.at),
    index("audit_events_subject").on(table.subjectId, table.at),
    index("audit_events_actor").on(table.actorId, table.at),
    index("audit_events_subject_email").on(table.subjectEmail, table.at),
    index("audit_events_actor_email").on(table.actorEmail, table.at),
    index("audit_events_address").on(table.address, table.at),
  ],
);

/** One row: both ends of the chain. The start moves when the clean-up removes old events. */
export const auditChain = mysqlTable("audit_chain", {
  id: int().primaryKey(),
  startSequence: counter().notNull(),
  startHash: exact(80).notNull(),
  headSequence: counter().notNull(),
  headHash: exact(80).notNull(),
  /** The time of the newest event that the clean-up has removed. Release 0.1.0 left it null. */
  removedThrough: instant(),
  mac: exact(80).notNull(),
});
