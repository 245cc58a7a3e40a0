import { boolean, index, int, mysqlTable, primaryKey } from "drizzle-orm/mysql-core";
import type { BlockCause } from "@/contract/exams";
import { exact, instant, ipAddress, jsonText, sha256Hex, uuid, words } from "./columns";
import { groups } from "./groups";
import { owner } from "./users";

export const exams = mysqlTable(
  "exams",
  {
    id: uuid().primaryKey(),
    /** Null once the group is deleted. The report stays, for admins. */
    groupId: uuid().references(() => groups.id, { onDelete: "set null" }),
    name: words(100).notNull(),
    startsAt: instant().notNull(),
    /** The planned end, without extra time. */
    endsAt: instant().notNull(),
    /** When it is over for everybody: after all extra time, or when it was stopped. */
    closesAt: instant().notNull(),
    /** Whether a manager ended or cancelled it. */
    stopped: boolean().notNull().default(false),
    networks: jsonText<string[]>().notNull(),
    appIds: jsonText<string[]>().notNull(),
    createdAt: instant().notNull(),
  },
  (table) => [
    index("exams_group").on(table.groupId, table.startsAt),
    index("exams_start").on(table.startsAt),
    index("exams_close").on(table.closesAt),
  ],
);

export type ExamRow = typeof exams.$inferSelect;

/** One for each member of an exam's group. Write it under the user's lock. */
export const examSeats = mysqlTable(
  "exam_seats",
  {
    examId: uuid()
      .notNull()
      .references(() => exams.id, { onDelete: "cascade" }),
    userId: owner(),
    /** When the lock holds for this person. The two are equal if it never does. */
    startsAt: instant().notNull(),
    endsAt: instant().notNull(),
    extraMinutes: int().notNull().default(0),
    excused: boolean().notNull().default(false),
    /** They manage the group, or are no longer in it. */
    exemption: exact(16).$type<"manager" | "left">(),
    // The browser that holds the seat, as it last signed in. All are null while the seat is free.
    deviceHash: sha256Hex(),
    seatedAt: instant(),
    address: ipAddress(),
    userAgent: exact(400),
    /** Blocked attempts since a manager last dealt with them. The other columns describe the last. */
    blockedCount: int().notNull().default(0),
    blockedAt: instant(),
    blockedCause: exact(16).$type<BlockCause>(),
    blockedDeviceHash: sha256Hex(),
    blockedAddress: ipAddress(),
    blockedUserAgent: exact(400),
    /** When a manager last released the seat, or marked what had happened as seen. */
    reviewedAt: instant(),
  },
  (table) => [
    primaryKey({ columns: [table.examId, table.userId] }),
    index("exam_seats_user").on(table.userId, table.endsAt),
  ],
);

export type SeatRow = typeof examSeats.$inferSelect;
