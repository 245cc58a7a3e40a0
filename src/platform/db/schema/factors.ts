import { boolean, index, mysqlTable, primaryKey } from "drizzle-orm/mysql-core";
import { counter, exact, instant, jsonText, sha256Hex, uuid, words } from "./columns";
import { owner } from "./users";

export const totpFactors = mysqlTable("totp_factors", {
  userId: owner().primaryKey(),
  encryptedSeed: exact(255).notNull(),
  /** Who began the enrolment. Only that session or pending sign-in can confirm it. */
  enrolledBy: exact(80).notNull(),
  confirmedAt: instant(),
  lastUsedStep: counter().notNull().default(0),
});

export const recoveryCodes = mysqlTable(
  "recovery_codes",
  { userId: owner(), codeHash: sha256Hex().notNull() },
  (table) => [primaryKey({ columns: [table.userId, table.codeHash] })],
);

export const passkeys = mysqlTable("passkeys", {
  id: uuid().primaryKey(),
  userId: owner(),
  /** A credential id can be longer than an index allows. */
  credentialIdHash: sha256Hex().notNull().unique(),
  credentialId: exact(1400).notNull(),
  publicKey: exact(2000).notNull(),
  signCount: counter().notNull(),
  transports: jsonText<string[]>().notNull(),
  name: words(200).notNull(),
  createdAt: instant().notNull(),
  lastUsedAt: instant(),
});

/** Passkey challenges that have been answered. Open ones are stored nowhere. */
export const spentChallenges = mysqlTable(
  "spent_challenges",
  { challengeHash: sha256Hex().primaryKey(), expiresAt: instant().notNull() },
  (table) => [index("spent_challenges_expiry").on(table.expiresAt)],
);

export const identities = mysqlTable("identities", {
  /** SHA-256 of the issuer and the subject together. */
  id: sha256Hex().primaryKey(),
  userId: owner(),
  issuer: exact(500).notNull(),
  subject: exact(255).notNull(),
  email: exact(254),
  /** Linked by its email address, in a sign-in that has not finished. */
  provisional: boolean().notNull().default(false),
  createdAt: instant().notNull(),
  lastUsedAt: instant(),
});
