import { index, mysqlTable, primaryKey } from "drizzle-orm/mysql-core";
import type { GroupPolicy } from "@/contract/groups";
import { apps } from "./apps";
import { exact, instant, jsonText, uuid, words } from "./columns";
import { owner } from "./users";

// GROUPS is a reserved word in MySQL 8.
export const groups = mysqlTable(
  "user_groups",
  {
    id: uuid().primaryKey(),
    name: words(100).notNull(),
    /** The name in lower case. The name's own collation would take `Año 1` for `Ano 1`. */
    nameKey: exact(200).notNull().unique(),
    /** The keys of the policy that this group overrides. */
    policy: jsonText<GroupPolicy>().notNull(),
    createdAt: instant().notNull(),
  },
  (table) => [index("user_groups_name").on(table.name, table.nameKey)],
);

const group = () =>
  uuid()
    .notNull()
    .references(() => groups.id, { onDelete: "cascade" });

/** Write it only through `core/groups`, which keeps the copies on the users' rows in step. */
export const groupMembers = mysqlTable(
  "group_members",
  { groupId: group(), userId: owner() },
  (table) => [primaryKey({ columns: [table.groupId, table.userId] })],
);

/** A manager need not be a member. */
export const groupManagers = mysqlTable(
  "group_managers",
  { groupId: group(), userId: owner() },
  (table) => [primaryKey({ columns: [table.groupId, table.userId] })],
);

/** The groups whose members may open an app that is limited to groups. */
export const appGroups = mysqlTable(
  "app_groups",
  {
    appId: uuid()
      .notNull()
      .references(() => apps.id, { onDelete: "cascade" }),
    groupId: group(),
  },
  (table) => [primaryKey({ columns: [table.appId, table.groupId] })],
);
