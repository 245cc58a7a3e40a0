// Drizzle reads an absent condition as "every row", and its `and` and `or` can return an absent one.
// These make sure that every row is only ever reached by asking for it.

import { and, eq, inArray, type SQL, sql } from "drizzle-orm";
import type { MySqlColumn } from "drizzle-orm/mysql-core";
import type { Selection } from "@/contract/admin-users";

const NO_USERS_NAMED = "name the users, or ask for everyone";

/** Whose rows a list shows. An admin's list of everyone may still be filtered to one user. */
export type UserScope = { userId: string; everyone?: never } | { userId?: string; everyone: true };

/** Returns the condition, and throws if a cast or untyped code has left it out. */
export function requireCondition(condition: SQL): SQL {
  if (!condition) throw new Error("a condition is missing, which would match every row");
  return condition;
}

/** Drizzle's `and`, for a statement that must have a condition: the first one is required. */
export function allOf(first: SQL, ...others: Array<SQL | undefined>): SQL {
  return and(requireCondition(first), ...others) ?? first;
}

/** Matches the rows of the selected users. An empty list matches none. */
export function isSelected(userIdColumn: MySqlColumn, selection: Selection): SQL {
  if ("userIds" in selection) return inArray(userIdColumn, selection.userIds);
  if (selection.everyone !== true) throw new Error(NO_USERS_NAMED);
  return sql`true`;
}

/** Matches the rows that a list with this scope may show. */
export function isInUserScope(userIdColumn: MySqlColumn, scope: UserScope): SQL {
  assertUserScope(scope);
  return scope.userId ? eq(userIdColumn, scope.userId) : sql`true`;
}

export function assertUserScope({ userId, everyone }: UserScope): void {
  if (!userId && everyone !== true) throw new Error(NO_USERS_NAMED);
}
