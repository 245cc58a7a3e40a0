import { eq, getTableColumns, sql } from "drizzle-orm";
import { storedPolicy } from "@/core/policy/policy";
import { createBatcher } from "@/platform/batcher";
import { type Core, perNode } from "@/platform/core";
import { compileLookup, KEYS } from "@/platform/db/lookup-query";
import { forChecks } from "@/platform/db/priority";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { type UserRow, users } from "@/platform/db/schema/users";
import type { BrowserSessionRow } from "./expiry";

type SessionUser = Pick<
  UserRow,
  | "email"
  | "username"
  | "endsAt"
  | "name"
  | "role"
  | "active"
  | "locale"
  | "sessionVersion"
  | "groups"
  | "groupPolicy"
  | "exams"
>;

/**
 * A browser session with its user and the policy. The user's fields are null once they are deleted.
 */
export type FoundBrowserSession = Omit<
  BrowserSessionRow,
  "earlierClients" | "logoutCheckAt" | "renewedAt" | "copiedAt" | "identityId" | "providerSidHash"
> &
  (SessionUser | Record<keyof SessionUser, null>) & { storedPolicy: string | null };

const {
  earlierClients,
  logoutCheckAt,
  renewedAt,
  copiedAt,
  identityId,
  providerSidHash,
  ...sessionColumns
} = getTableColumns(browserSessions);
const { email, username, endsAt, name, role, active, locale, sessionVersion, groups, groupPolicy } =
  users;
const COLUMNS = {
  ...sessionColumns,
  email,
  username,
  endsAt,
  name,
  role,
  active,
  locale,
  sessionVersion,
  groups,
  groupPolicy,
  exams: users.exams,
  storedPolicy,
};

/** Lookups that arrive together share one query. */
function batchedLookup<Key extends "id" | "secretHash">(
  key: Key,
): (core: Core) => (value: BrowserSessionRow[Key]) => Promise<FoundBrowserSession | undefined> {
  const select = compileLookup(COLUMNS, (db, columns) =>
    db
      .select(columns)
      .from(browserSessions)
      .leftJoin(users, eq(users.id, browserSessions.userId))
      .where(sql`${browserSessions[key]} in ${KEYS}`),
  );
  return perNode((core) =>
    createBatcher(async (values: Array<BrowserSessionRow[Key]>) => {
      const rows = await select(forChecks(core).db, values);
      const byKey = new Map<unknown, FoundBrowserSession>(
        (rows as FoundBrowserSession[]).map((row) => [row[key], row]),
      );
      return values.map((value) => byKey.get(value));
    }),
  );
}

export const lookupBrowserSessionByHash = batchedLookup("secretHash");
export const lookupBrowserSessionById = batchedLookup("id");
