import { index, mysqlTable } from "drizzle-orm/mysql-core";
import type { ScimObject } from "@/contract/scim";
import { exact, instant, jsonText, uuid } from "./columns";
import { groups } from "./groups";
import { owner } from "./users";

const ownership = () => ({
  /** The directory's own id. */
  externalId: exact(255),
  updatedAt: instant().notNull(),
  /** Set by the directory's DELETE. SCIM no longer lists the record. */
  removedAt: instant(),
});

/** The users whom a directory has written by SCIM. */
export const directoryUsers = mysqlTable(
  "directory_users",
  {
    userId: owner().primaryKey(),
    /** SCIM's `userName` in lower case. Null once removed, so that it can be used again. */
    userNameKey: exact(254).unique(),
    /** As they were sent, because a directory repeats a change until it reads it back. */
    attributes: jsonText<ScimObject>().notNull(),
    ...ownership(),
  },
  (table) => [index("directory_users_external_id").on(table.externalId)],
);

export const directoryGroups = mysqlTable(
  "directory_groups",
  {
    groupId: uuid()
      .primaryKey()
      .references(() => groups.id, { onDelete: "cascade" }),
    ...ownership(),
  },
  (table) => [index("directory_groups_external_id").on(table.externalId)],
);

export type DirectoryUserRow = typeof directoryUsers.$inferSelect;
export type DirectoryGroupRow = typeof directoryGroups.$inferSelect;
