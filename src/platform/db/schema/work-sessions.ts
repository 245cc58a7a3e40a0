import { boolean, double, index, mysqlTable, primaryKey, unique } from "drizzle-orm/mysql-core";
import {
  type AuthorRole,
  type BoundSide,
  type ControlMode,
  MAX_LABEL_LENGTH,
  type PlantProfile,
} from "@/contract/work-sessions/model";
import { counter, exact, instant, longText, rowId, uuid } from "./columns";
import { owner } from "./users";

export const workSessions = mysqlTable(
  "work_sessions",
  {
    id: uuid().notNull().unique(),
    userId: owner(),
    purpose: longText().notNull(),
    limits: longText().notNull(),
    ethics: longText().notNull(),
    /** The three texts together, without case or accents. */
    searchText: longText().notNull(),
    plantProfile: exact(16).$type<PlantProfile>().notNull(),
    controlMode: exact(16).$type<ControlMode>().notNull(),
    isDemo: boolean().notNull(),
    createdAt: instant().notNull(),
    /** The last change to the work session or to anything under it. */
    updatedAt: instant().notNull(),
  },
  (table) => [
    // Rows are stored in this order, so a page or a search reads one user's rows side by side.
    primaryKey({ columns: [table.userId, table.createdAt, table.id] }),
    index("work_sessions_demo").on(table.isDemo, table.createdAt, table.id),
  ],
);

/** A row under a work session repeats its owner, so that every query can name them. */
const childColumns = () => ({
  userId: uuid().notNull(),
  workSessionId: uuid()
    .notNull()
    .references(() => workSessions.id, { onDelete: "cascade" }),
});

/** Messages, markers and alerts. `arrival` orders the entries of one millisecond. */
const entryColumns = () => ({
  arrival: rowId(),
  id: uuid().notNull().unique(),
  ...childColumns(),
  at: instant().notNull(),
});

export const workMessages = mysqlTable(
  "work_messages",
  { ...entryColumns(), role: exact(16).$type<AuthorRole>().notNull(), text: longText().notNull() },
  (table) => [index("work_messages_time").on(table.workSessionId, table.at)],
);

export const workMarkers = mysqlTable(
  "work_markers",
  { ...entryColumns(), label: exact(MAX_LABEL_LENGTH).notNull() },
  (table) => [index("work_markers_time").on(table.workSessionId, table.at)],
);

export const workAlerts = mysqlTable(
  "work_alerts",
  {
    ...entryColumns(),
    metric: exact(MAX_LABEL_LENGTH).notNull(),
    value: double().notNull(),
    side: exact(8).$type<BoundSide>().notNull(),
    /** As it was at the time. */
    bound: double().notNull(),
    acknowledgedAt: instant(),
  },
  (table) => [index("work_alerts_time").on(table.workSessionId, table.at)],
);

export const workMetrics = mysqlTable(
  "work_metrics",
  {
    id: rowId(),
    ...childColumns(),
    name: exact(MAX_LABEL_LENGTH).notNull(),
    lower: double(),
    upper: double(),
    /** The bound that the metric has crossed and not come back from. It has had its alert. */
    breach: exact(8).$type<BoundSide>(),
  },
  (table) => [unique("work_metrics_name").on(table.workSessionId, table.name)],
);

/**
 * Readings. There can be millions, so rows are narrow and reach their owner through their metric.
 * drizzle-kit drops tables in order of export name, so each child here sorts before its parent.
 */
export const workMetricReadings = mysqlTable(
  "work_metric_readings",
  {
    metricId: counter()
      .notNull()
      .references(() => workMetrics.id, { onDelete: "cascade" }),
    at: instant().notNull(),
    arrival: counter().notNull().autoincrement().unique(),
    value: double().notNull(),
  },
  (table) => [primaryKey({ columns: [table.metricId, table.at, table.arrival] })],
);

/** What counts against a user's quota. Writes add to it, and only a new measurement lowers it. */
export const workUsage = mysqlTable("work_usage", {
  userId: owner().primaryKey(),
  bytes: counter().notNull(),
  /** Null once something has been deleted since. */
  measuredAt: instant(),
});
