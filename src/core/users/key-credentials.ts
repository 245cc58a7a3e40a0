import { and, desc, eq, inArray } from "drizzle-orm";
import { readKeyName } from "@/core/audit/key-actor";
import type { Actor } from "@/core/audit/record";
import { deleteAllLinksOf } from "@/core/links/links";
import { auditEvents } from "@/platform/db/schema/audit";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { discardProvisionalFactors } from "./provisional-factors";
import { writeUser } from "./records";

/** The events that hand out a temporary password or an invitation. Each replaces the one before. */
const HANDED_OUT = ["user.created", "password.reset", "invitation.created"] as const;

/**
 * Ends the unused temporary password or invitation of a locked user who becomes an admin, if an API
 * key made it. The key's holder may have a copy.
 */
export async function endCredentialsFromKeys(tx: Tx, actor: Actor, user: UserRow): Promise<void> {
  if (user.passwordHash && !user.temporaryPasswordExpiresAt) return;
  const [latest] = await tx.db
    .select({ by: auditEvents.actorEmail })
    .from(auditEvents)
    .where(and(eq(auditEvents.subjectId, user.id), inArray(auditEvents.kind, HANDED_OUT)))
    .orderBy(desc(auditEvents.at), desc(auditEvents.id))
    .limit(1);
  if (!readKeyName(latest?.by ?? null)) return;
  await deleteAllLinksOf(tx, user.id);
  await discardProvisionalFactors(tx, actor, [user.id]);
  if (user.passwordHash)
    await writeUser(tx, user.id, { temporaryPasswordExpiresAt: tx.clock.now() });
}
