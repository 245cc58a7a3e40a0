import { sql } from "drizzle-orm";
import { boolean, double, index, int, mysqlTable, primaryKey } from "drizzle-orm/mysql-core";
import type { ExamLock } from "@/contract/exam-locks";
import type { GroupPolicy, UserGroups } from "@/contract/groups";
import type { Role } from "@/contract/users";
import type { Locale } from "@/i18n/locale";
import { counter, exact, instant, ipAddress, jsonText, sha256Hex, uuid, words } from "./columns";

export const users = mysqlTable(
  "users",
  {
    id: uuid().primaryKey(),
    // Every user has at least one of these two.
    email: exact(254).unique(),
    username: exact(64).unique(),
    /** An address that the user has shown to be theirs. It counts only while it equals `email`. */
    verifiedEmail: exact(254),
    /** What lists are ordered by. It is unique, since only an email address has an `@`. */
    signInName: exact(254).generatedAlwaysAs(sql`coalesce(email, username)`, { mode: "stored" }),
    name: words(200).notNull(),
    givenName: words(200),
    familyName: words(200),
    // These two let an index find a family name.
    nameAfterFirstWord: words(200).generatedAlwaysAs(sql`substring(name, locate(' ', name) + 1)`, {
      mode: "stored",
    }),
    nameLastWord: words(200).generatedAlwaysAs(sql`substring_index(name, ' ', -1)`, {
      mode: "stored",
    }),
    role: exact(16).$type<Role>().notNull(),
    active: boolean().notNull().default(true),
    /** When the user's access ends. Every check compares it with the clock. */
    endsAt: instant(),
    /** Whether `endsAt` has passed, and the sessions and tokens from before it are revoked. */
    isEndRecorded: boolean().notNull().default(false),
    locale: exact(8).$type<Locale>(),
    passwordHash: exact(512),
    /** Set while the password is a temporary one. */
    temporaryPasswordExpiresAt: instant(),
    mustChangePassword: boolean().notNull().default(false),
    passwordChangedAt: instant().notNull(),
    sessionVersion: int().notNull().default(1),
    /** Rises when proofs given so far stop counting, which stops a sign-in in flight. */
    credentialVersion: int().notNull().default(1),
    /** Set while the second factors are provisional: see `core/users/provisional-factors.ts`. */
    factorsEnrolledWith: exact(64),
    /** Null follows the policy, and 0 is no limit. */
    maxBrowserSessions: int(),
    // Copies of what the user's groups say, so that a check joins no other table. They are null
    // when there is nothing to say, and `core/groups/user-copies.ts` alone writes them.
    groups: jsonText<UserGroups>(),
    groupPolicy: jsonText<GroupPolicy>(),
    /** A copy of the user's exams and seats, or null for none: see `core/exams/locks.ts`. */
    exams: jsonText<ExamLock[]>(),
    isSeed: boolean().notNull().default(false),
    lastSignInAt: instant(),
    duplicatesSeenAt: instant(),
    createdAt: instant().notNull(),
    /** Written to take the row's lock in a way that Galera's other nodes also see. */
    lockCount: counter().notNull().default(0),
  },
  (table) => [
    index("users_role").on(table.role, table.active, table.signInName),
    index("users_factors_enrolled_with").on(table.factorsEnrolledWith),
    index("users_active").on(table.active, table.signInName),
    index("users_sign_in_name").on(table.signInName),
    index("users_end").on(table.isEndRecorded, table.endsAt),
    index("users_family_name").on(table.familyName, table.signInName),
    index("users_name").on(table.name, table.signInName),
    index("users_name_after_first_word").on(table.nameAfterFirstWord, table.signInName),
    index("users_name_last_word").on(table.nameLastWord, table.signInName),
  ],
);

export type UserRow = typeof users.$inferSelect;

/** A column for a row that belongs to a user and goes when the user does. */
export const owner = () =>
  uuid()
    .notNull()
    .references(() => users.id, { onDelete: "cascade" });

/** Users who are gone from `users`, and whose rows in other tables are still being removed. */
export const deletedUsers = mysqlTable("deleted_users", { id: uuid().primaryKey() });

export type LinkPurpose = "setup" | "password_reset" | "invitation" | "email_change";

export const links = mysqlTable(
  "links",
  {
    secretHash: sha256Hex().primaryKey(),
    purpose: exact(24).$type<LinkPurpose>().notNull(),
    userId: uuid().references(() => users.id, { onDelete: "cascade" }),
    newEmail: exact(254),
    /** Whether it went to the user by mail and to nobody else, so that its use verifies the address. */
    mailed: boolean().notNull().default(false),
    /** The browser session that asked for the new email address. */
    sessionId: counter(),
    expiresAt: instant().notNull(),
  },
  (table) => [index("links_expiry").on(table.expiresAt)],
);

/** Where a user has signed in from before. It never grants access. */
export const knownDevices = mysqlTable(
  "known_devices",
  {
    userId: owner(),
    network: ipAddress().notNull(),
    deviceHash: sha256Hex().notNull(),
    lastSeenAt: instant().notNull(),
  },
  (table) => [
    primaryKey({ columns: [table.userId, table.network, table.deviceHash] }),
    index("known_devices_seen").on(table.lastSeenAt),
  ],
);

/** How often a user has lately done something that is bounded. Written under the user's lock. */
export const userCounts = mysqlTable(
  "user_counts",
  {
    userId: owner(),
    kind: exact(24)
      .$type<"browser_sign_in" | "exam_sign_in" | "new_token" | "new_device">()
      .notNull(),
    count: double().notNull(),
    countedAt: instant().notNull(),
  },
  (table) => [primaryKey({ columns: [table.userId, table.kind] })],
);
