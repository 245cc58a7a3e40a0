import { boolean, index, int, mysqlTable } from "drizzle-orm/mysql-core";
import type { OidcSettings } from "@/contract/oidc";
import type { PathRule } from "@/contract/path-rules";
import { browserSessions, type Generations } from "./browser-sessions";
import { counter, exact, instant, jsonText, rowId, sha256Hex, uuid, words } from "./columns";

export const apps = mysqlTable("guarded_apps", {
  id: uuid().primaryKey(),
  name: words(100).notNull(),
  origins: jsonText<string[]>().notNull(),
  acceptsTokens: boolean().notNull(),
  /** It stays set when the app's last group is deleted, which leaves the app open to nobody. */
  limitedToGroups: boolean().notNull().default(false),
  /** Null for none. A rule keeps the id of a deleted group, which then matches nobody. */
  pathRules: jsonText<PathRule[]>(),
  /** Null unless the app signs in by OpenID Connect. */
  oidc: jsonText<OidcSettings>(),
  secretHash: sha256Hex().notNull(),
  secretCreatedAt: instant().notNull(),
  createdAt: instant().notNull(),
});

/** A browser session's way into one app: first a one-time code, then the app's cookie. */
export const appPasses = mysqlTable(
  "app_passes",
  {
    id: rowId(),
    appId: uuid()
      .notNull()
      .references(() => apps.id, { onDelete: "cascade" }),
    origin: exact(300).notNull(),
    sessionId: counter()
      .notNull()
      .references(() => browserSessions.id, { onDelete: "cascade" }),
    sessionVersion: int().notNull(),
    /** The hash of a secret that the asking browser holds in a cookie on the app's host. */
    challenge: sha256Hex().notNull(),
    codeHash: sha256Hex().unique(),
    codeExpiresAt: instant(),
    cookieHash: sha256Hex().unique(),
    generations: jsonText<Generations>(),
  },
  (table) => [index("app_passes_code_expiry").on(table.codeExpiresAt)],
);
