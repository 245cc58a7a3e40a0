import { and, eq, isNull, lte, notExists } from "drizzle-orm";
import { addMs, HOUR_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { allOf } from "@/platform/db/conditions";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { browserSessions } from "@/platform/db/schema/browser-sessions";
import { oidcAuthorizations, oidcTokens } from "@/platform/db/schema/oidc";
import { isInForce } from "./authorizations";

/** Removes the codes and tokens that have expired, been withdrawn or lost their session. */
export async function removeDeadOidcTokens({ db, clock }: Core): Promise<number> {
  const usable = db
    .select({ sid: oidcAuthorizations.sid })
    .from(oidcAuthorizations)
    .innerJoin(browserSessions, eq(browserSessions.id, oidcAuthorizations.sessionId))
    .where(
      and(eq(oidcAuthorizations.sid, oidcTokens.sid), isInForce, isNull(browserSessions.endedAt)),
    );
  const expired = await deleteInBatches(db, oidcTokens, lte(oidcTokens.expiresAt, clock.now()));
  return expired + (await deleteInBatches(db, oidcTokens, notExists(usable)));
}

/** Removes the authorizations whose code was never used, and those whose session's record is gone. */
export async function removeOldAuthorizations({ db, clock }: Core): Promise<number> {
  const { sessionId, redeemedAt, createdAt } = oidcAuthorizations;
  const unused = allOf(isNull(redeemedAt), lte(createdAt, addMs(clock.now(), -HOUR_MS)));
  const session = db
    .select({ id: browserSessions.id })
    .from(browserSessions)
    .where(eq(browserSessions.id, sessionId));
  const removed = await deleteInBatches(db, oidcAuthorizations, unused);
  return removed + (await deleteInBatches(db, oidcAuthorizations, notExists(session)));
}
