import { index, int, mysqlTable, primaryKey } from "drizzle-orm/mysql-core";
import type { AlertKind, AlertStatus, Evidence } from "@/contract/alerts";
import { counter, exact, instant, ipAddress, jsonText, rowId, uuid } from "./columns";

/** One row for each episode: an unbroken run of one anomaly on one subject. */
export const alerts = mysqlTable(
  "alerts",
  {
    id: rowId(),
    kind: exact(32).$type<AlertKind>().notNull(),
    /** What the alert is about: the id of a token, browser session, user or event, or a network. */
    subject: exact(64).notNull(),
    // No foreign key: detection must not take locks on users' rows.
    userId: uuid(),
    firstAt: instant().notNull(),
    lastAt: instant().notNull(),
    evidence: jsonText<Evidence>().notNull(),
    status: exact(16).$type<AlertStatus>().notNull().default("open"),
    closedAt: instant(),
    closedBy: exact(254),
  },
  (table) => [
    index("alerts_subject").on(table.kind, table.subject),
    index("alerts_status").on(table.status, table.kind),
    index("alerts_time").on(table.lastAt),
  ],
);

/** The IP addresses of each token, so that counting them does not read the access log. */
export const tokenIps = mysqlTable(
  "token_addresses",
  { tokenId: counter().notNull(), address: ipAddress().notNull(), seenAt: instant().notNull() },
  (table) => [
    primaryKey({ columns: [table.tokenId, table.address] }),
    index("token_addresses_time").on(table.seenAt),
  ],
);

/** One row: when detection last ran. */
export const anomalyScans = mysqlTable("anomaly_scans", {
  id: int().primaryKey(),
  scannedAt: instant().notNull(),
});
