import { and, eq, type SQL } from "drizzle-orm";
import type { MySqlColumn } from "drizzle-orm/mysql-core";
import { workSessions } from "@/platform/db/schema/work-sessions";

/** A work session and who is asking for it. No query here takes one without the other. */
export type Scope = { userId: string; workSessionId: string };

export function isWorkSession({ userId, workSessionId }: Scope): SQL | undefined {
  return and(eq(workSessions.userId, userId), eq(workSessions.id, workSessionId));
}

export function isUnder(table: Record<keyof Scope, MySqlColumn>, scope: Scope): SQL | undefined {
  return and(eq(table.userId, scope.userId), eq(table.workSessionId, scope.workSessionId));
}
