import { boolean, index, int, mysqlTable } from "drizzle-orm/mysql-core";
import type { BrowserSessionEndReason } from "@/contract/reasons";
import type { SignInMethod } from "@/contract/sign-in";
import { exact, instant, ipAddress, jsonText, rowId, sha256Hex, uuid } from "./columns";
import { owner } from "./users";

/**
 * What is known of the generations that go with one cookie: see core/browser-sessions/generations.ts.
 * Times are in milliseconds since 1970.
 */
export type Generations = {
  /** Signs the generations. It lets nobody in. */
  key: string;
  /** The highest that a request has shown, or 0, and when it was first shown. */
  newest: number;
  newestAt: number;
  /** Those that were the newest lately, oldest first. */
  seen: GenerationAt[];
  /** Those that a browser was found to lack. */
  lost: GenerationAt[];
  /** The last browser that was found to lack one. */
  other?: { ip: string; userAgent: string };
  /** One that was shown long after a newer one. */
  overdue?: GenerationAt;
  /** What the last browser that was redirected for a cookie had shown. */
  detourFrom?: string;
};
type GenerationAt = { generation: number; at: number };

/** Where a sign-in through the identity provider came from, as its logouts name that. */
const providerSessionColumns = () => ({
  identityId: sha256Hex(),
  /** The hash of the issuer and the provider's `sid`, if it gave one. */
  providerSidHash: sha256Hex(),
});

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
    /** The hash of the device cookie that the browser signed in with. Null from release 0.1.0. */
    deviceHash: sha256Hex(),
    ...providerSessionColumns(),
    /** Clients already recorded for this session, so that flapping between two is told once. */
    earlierClients: jsonText<string[]>(),
    /** Null until the first page load. */
    generations: jsonText<Generations>(),
    /** When it was last reported to be in two browsers. */
    copiedAt: instant(),
    usedByApp: boolean().notNull().default(false),
    /** The idle timeout that the apps which it entered by OpenID Connect need, if that is longer. */
    minIdleSeconds: int().notNull().default(0),
    /** When to check whether those apps must be sent a logout. Null while there are none. */
    logoutCheckAt: instant(),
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
    index("browser_sessions_logout_check").on(table.logoutCheckAt),
    index("browser_sessions_identity").on(table.identityId),
    index("browser_sessions_provider_sid").on(table.providerSidHash),
  ],
);

/** The logout tokens that the identity provider sent lately, so that none is accepted twice. */
export const providerLogouts = mysqlTable(
  "provider_logouts",
  {
    /** The hash of the issuer and the token's `jti`. */
    id: sha256Hex().primaryKey(),
    ...providerSessionColumns(),
    receivedAt: instant().notNull(),
  },
  (table) => [index("provider_logouts_time").on(table.receivedAt)],
);

/** A change after which sessions may owe an app a logout sooner. With neither id, any session may. */
export const logoutCheckRequests = mysqlTable("logout_check_requests", {
  id: rowId(),
  userId: uuid(),
  appId: uuid(),
});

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
    /** The hash of the device cookie of the browser that began it. */
    deviceHash: sha256Hex(),
    ...providerSessionColumns(),
    expiresAt: instant().notNull(),
  },
  (table) => [index("pending_sign_ins_expiry").on(table.expiresAt)],
);
