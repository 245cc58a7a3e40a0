import { index, int, mysqlTable } from "drizzle-orm/mysql-core";
import type { AccessOutcome } from "@/contract/device-tokens";
import type { TokenEndReason } from "@/contract/reasons";
import { counter, exact, instant, ipAddress, rowId, sha256Hex, uuid, words } from "./columns";

export const deviceTokens = mysqlTable(
  "device_tokens",
  {
    id: rowId(),
    secretHash: sha256Hex().notNull().unique(),
    // No foreign key: a deleted user's tokens keep their reason until the clean-up.
    userId: uuid().notNull(),
    deviceId: exact(200).notNull(),
    deviceName: words(200),
    deviceOs: words(100),
    appVersion: words(50),
    createdAt: instant().notNull(),
    expiresAt: instant().notNull(),
    lastUsedAt: instant().notNull(),
    lastAddress: ipAddress().notNull(),
    requestCount: counter().notNull().default(0),
    /** Requests in the calendar minute of the last use, and in the minute before it. */
    minuteCount: int().notNull().default(0),
    previousMinuteCount: int().notNull().default(0),
    revokedAt: instant(),
    revokeReason: exact(32).$type<TokenEndReason>(),
  },
  (table) => [
    index("device_tokens_user").on(table.userId, table.revokedAt),
    index("device_tokens_revoked").on(table.revokedAt, table.expiresAt),
  ],
);

export const accessLog = mysqlTable(
  "access_log",
  {
    id: rowId(),
    at: instant().notNull(),
    tokenId: counter(),
    userId: uuid(),
    endpoint: exact(120).notNull(),
    method: exact(10).notNull(),
    address: ipAddress().notNull(),
    outcome: exact(24).$type<AccessOutcome>().notNull(),
    count: int().notNull().default(1),
    /** Set on refusals that the rate limit does not bound. Those share a row for each minute. */
    foldKey: sha256Hex().unique(),
  },
  (table) => [
    index("access_log_time").on(table.at),
    index("access_log_token").on(table.tokenId, table.at),
    index("access_log_user").on(table.userId, table.at),
    index("access_log_outcome").on(table.outcome, table.at),
  ],
);
