import { boolean, index, int, mysqlTable } from "drizzle-orm/mysql-core";
import type { BrowserSessionEndReason } from "@/contract/reasons";
import type { SignInMethod } from "@/contract/sign-in";
import { exact, instant, ipAddress, jsonText, rowId, sha256Hex, uuid } from "./columns";
import { owner } from "./users";

export const browserSessions = mysqlTable(
  "browser_sessions",
  {
    id: rowId(),
    secretHash: sha256Hex().notNull().unique(),
    // No foreign key: a deleted user's browser must still learn why it was signed out.
    userId: uuid().notNull(),
    method: exact(24).$type<SignInMethod>().notNull(),
    secondFactorPassed: boolean().notNull().default(false),
    address: ipAddress().notNull(),
    userAgent: exact(400).notNull(),
    /** Clients already recorded for this session, so that flapping between two is told once. */
    earlierClients: jsonText<string[]>(),
    usedByApp: boolean().notNull().default(false),
    createdAt: instant().notNull(),
    /** The last full proof: the sign-in or a re-authentication. */
    provedAt: instant().notNull(),
    renewedAt: instant(),
    /** The last thing that the person did. It drives the idle timeout. */
    lastActiveAt: instant().notNull(),
    /** The last sign of an open tab. It decides whether the session is abandoned. */
    lastSeenAt: instant().notNull(),
    endedAt: instant(),
    endReason: exact(32).$type<BrowserSessionEndReason>(),
    endedByUserAgent: exact(400),
  },
  (table) => [
    index("browser_sessions_user").on(table.userId, table.endedAt),
    index("browser_sessions_ended").on(table.endedAt),
  ],
);

/** The code that was last mailed for a browser session to re-authenticate with. */
export const mailedCodes = mysqlTable(
  "mailed_codes",
  {
    sessionHash: sha256Hex().primaryKey(),
    userId: owner(),
    /** An HMAC, because a plain hash of so short a code could be searched. */
    signature: exact(80).notNull(),
    expiresAt: instant().notNull(),
  },
  (table) => [index("mailed_codes_expiry").on(table.expiresAt)],
);

export const pendingSignIns = mysqlTable(
  "pending_sign_ins",
  {
    secretHash: sha256Hex().primaryKey(),
    userId: owner(),
    credentialVersion: int().notNull(),
    method: exact(24).$type<SignInMethod>().notNull(),
    secondFactorPassed: boolean().notNull(),
    /** The reset link or invitation that was the first proof. */
    linkHash: sha256Hex(),
    expiresAt: instant().notNull(),
  },
  (table) => [index("pending_sign_ins_expiry").on(table.expiresAt)],
);
