import { and, eq, type SQL, sql } from "drizzle-orm";
import type { Page } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import type { WorkSessionListRequest } from "@/contract/work-sessions/inputs";
import { hasAccess } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { users } from "@/platform/db/schema/users";
import { workSessions } from "@/platform/db/schema/work-sessions";
import type { Scope } from "./scope";
import { selectWorkSessions, type WorkSession } from "./work-sessions";

/** A demo is public only while its owner is an admin with access, since the owner can edit it. */
function isPublic({ clock }: Core): SQL {
  const ownerMayPublish = and(
    eq(users.id, workSessions.userId),
    eq(users.role, "admin"),
    hasAccess(clock.now()),
  );
  return sql`${eq(workSessions.isDemo, true)} and exists (select 1 from ${users} where ${ownerMayPublish})`;
}

export function listDemos(core: Core, request: WorkSessionListRequest): Promise<Page<WorkSession>> {
  return selectWorkSessions(core, isPublic(core), request);
}

/** The scope in which anyone may read a demo. Never hand it to a function that writes. */
export async function getDemoScope(core: Core, workSessionId: string): Promise<Scope> {
  const [scope] = await core.db
    .select({ userId: workSessions.userId, workSessionId: workSessions.id })
    .from(workSessions)
    .where(and(eq(workSessions.id, workSessionId), isPublic(core)));
  if (!scope) throw new Refusal("not_found");
  return scope;
}
