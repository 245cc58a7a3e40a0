import { eq, getTableColumns, inArray, type SQL } from "drizzle-orm";
import type { MySqlColumn } from "drizzle-orm/mysql-core";
import { storedPolicy } from "@/core/policy/policy";
import { createBatcher } from "@/platform/batcher";
import { type Core, perNode } from "@/platform/core";
import { browserSessions } from "@/platform/db/schema/sessions";
import { type UserRow, users } from "@/platform/db/schema/users";
import type { SessionRow } from "./expiry";

export type FoundSession = {
  session: Omit<SessionRow, "earlierClients" | "renewedAt">;
  /** Null once the user is deleted. */
  user: Pick<
    UserRow,
    "id" | "email" | "name" | "role" | "active" | "locale" | "sessionVersion"
  > | null;
  storedPolicy: string | null;
};

const { earlierClients, renewedAt, ...sessionColumns } = getTableColumns(browserSessions);
const { id, email, name, role, active, locale, sessionVersion } = users;
const COLUMNS = {
  session: sessionColumns,
  user: { id, email, name, role, active, locale, sessionVersion },
  storedPolicy,
};

function selectSessions(core: Core, which: SQL): Promise<FoundSession[]> {
  return core.db
    .select(COLUMNS)
    .from(browserSessions)
    .leftJoin(users, eq(users.id, browserSessions.userId))
    .where(which);
}

/** Lookups that arrive together share one query. */
function batchedLookup<Key extends "id" | "secretHash">(
  key: Key,
): (core: Core) => (value: SessionRow[Key]) => Promise<FoundSession | undefined> {
  return perNode((core) =>
    createBatcher(async (values: Array<SessionRow[Key]>) => {
      const column: MySqlColumn = browserSessions[key];
      const rows = await selectSessions(core, inArray(column, values));
      const byKey = new Map<unknown, FoundSession>(rows.map((row) => [row.session[key], row]));
      return values.map((value) => byKey.get(value));
    }),
  );
}

export const lookupBySecretHash = batchedLookup("secretHash");
export const lookupById = batchedLookup("id");
