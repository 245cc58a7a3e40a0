import { double, index, int, mysqlTable } from "drizzle-orm/mysql-core";
import { counter, exact, instant, longText, rowId, sha256Hex, uuid } from "./columns";
import { queueColumns } from "./delivery";

/** One row of JSON. A key that it lacks takes its default. */
export const policy = mysqlTable("policy", {
  id: int().primaryKey(),
  settings: exact(2000).notNull(),
});

/** A row for each value that SESSION_SECRET has had. The current one is never stored. */
export const keyGenerations = mysqlTable("key_generations", {
  generation: int().primaryKey(),
  fingerprint: sha256Hex().notNull(),
  /** A retired generation's root key, encrypted by the next one. */
  encryptedRoot: exact(255),
});

/** Named locks, which are taken by writing their row, and the next run of each shared job. */
export const locks = mysqlTable("locks", {
  name: exact(64).primaryKey(),
  lockCount: counter().notNull().default(0),
  nextRunAt: instant(),
});

export const throttles = mysqlTable(
  "throttles",
  {
    /** A user id, a network, or the keyed hash of an account's name as it was typed. */
    subject: exact(254).notNull(),
    scope: exact(32).notNull(),
    id: sha256Hex().primaryKey(),
    failures: double().notNull(),
    lastFailureAt: instant().notNull(),
    blockedUntil: instant(),
  },
  (table) => [
    index("throttles_subject").on(table.subject),
    index("throttles_time").on(table.lastFailureAt),
  ],
);

export const requestCounts = mysqlTable("request_counts", {
  userId: uuid().primaryKey(),
  count: int().notNull(),
  windowStart: instant().notNull(),
});

export const mailOutbox = mysqlTable(
  "mail_outbox",
  {
    id: rowId(),
    recipient: exact(254).notNull(),
    template: exact(48).notNull(),
    /** Wiped once the message is sent or given up. */
    encryptedBody: longText(),
    ...queueColumns(),
  },
  (table) => [index("mail_outbox_due").on(table.status, table.nextAttemptAt)],
);
