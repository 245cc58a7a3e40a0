import { int, mysqlTable } from "drizzle-orm/mysql-core";
import type { KeyEndReason, KeyScope } from "@/contract/api-keys";
import { exact, instant, ipAddress, sha256Hex, uuid, words } from "./columns";

export const apiKeys = mysqlTable("api_keys", {
  id: uuid().primaryKey(),
  secretHash: sha256Hex().notNull().unique(),
  name: words(100).notNull(),
  scope: exact(16).$type<KeyScope>().notNull(),
  requestsPerMinute: int().notNull(),
  /** The admin's sign-in name, or null for the command line. A key outlives its maker's account. */
  createdBy: exact(254),
  createdAt: instant().notNull(),
  expiresAt: instant(),
  lastUsedAt: instant(),
  lastIp: ipAddress(),
  revokedAt: instant(),
  revokeReason: exact(16).$type<KeyEndReason>(),
});

export type ApiKeyRow = typeof apiKeys.$inferSelect;
