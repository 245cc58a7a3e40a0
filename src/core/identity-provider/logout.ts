import { and, eq, isNull, lt, or, type SQL } from "drizzle-orm";
import { recordEvent } from "@/core/audit/record";
import { endBrowserSessions, type ProviderSession } from "@/core/browser-sessions/lifecycle";
import { tryLockUser } from "@/core/users/records";
import type { Client } from "@/platform/client";
import { daysAgo } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { allOf } from "@/platform/db/conditions";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { isDuplicate } from "@/platform/db/errors";
import { forRevocations } from "@/platform/db/priority";
import {
  browserSessions,
  pendingSignIns,
  providerLogouts,
} from "@/platform/db/schema/browser-sessions";
import { type Tx, transaction } from "@/platform/db/transaction";
import { findOwnerId } from "./identities";
import { invalidLogoutToken, type LogoutToken, verifyLogoutToken } from "./logout-token";
import { isSameProviderSession, lockProviderSession, toProviderSession } from "./provider-sessions";

const REASON = "provider_logout";
/** Far longer than a token is accepted for. */
const REMEMBER_TOKENS_DAYS = 1;

async function spendToken(tx: Tx, token: LogoutToken): Promise<void> {
  const id = sha256(JSON.stringify([token.issuer, token.jti]));
  await tx.db
    .insert(providerLogouts)
    .values({ id, ...toProviderSession(token), receivedAt: tx.clock.now() })
    .catch((error: unknown) => {
      throw isDuplicate(error) ? invalidLogoutToken("it has been used before") : error;
    });
}

/** The condition for the sessions that a logout names. Those of release 0.1.0 have no identity. */
async function matchBrowserSessions(tx: Tx, named: ProviderSession): Promise<SQL> {
  const { userId, method, identityId, endedAt } = browserSessions;
  const isNamed = isSameProviderSession(browserSessions, named);
  const ownerId = named.identityId && (await findOwnerId(tx, named.identityId));
  const isOlder = ownerId
    ? and(eq(userId, ownerId), eq(method, "oidc"), isNull(identityId))
    : undefined;
  return allOf(or(isNamed, isOlder) ?? isNamed, isNull(endedAt));
}

/**
 * Takes the provider's back-channel logout. It ends the sessions, and the pending sign-ins, that came
 * from the provider's session or, without a `sid`, from any session of that identity.
 */
export async function acceptProviderLogout(
  core: Core,
  logoutToken: string,
  client: Client,
): Promise<void> {
  const token = await verifyLogoutToken(core, logoutToken);
  const named = toProviderSession(token);
  await transaction(forRevocations(core), async (tx) => {
    await lockProviderSession(tx, named);
    await spendToken(tx, token);
    const isPending = isSameProviderSession(pendingSignIns, named);
    const isLive = await matchBrowserSessions(tx, named);
    // In this order, so that a pending sign-in which finishes meanwhile is found by one of the two.
    const holders = [
      ...(await tx.db.select({ id: pendingSignIns.userId }).from(pendingSignIns).where(isPending)),
      ...(await tx.db.select({ id: browserSessions.userId }).from(browserSessions).where(isLive)),
    ];
    for (const id of new Set(holders.map((holder) => holder.id))) {
      const subject = await tryLockUser(tx, { id });
      await tx.db.delete(pendingSignIns).where(allOf(eq(pendingSignIns.userId, id), isPending));
      const count = await endBrowserSessions(
        tx,
        allOf(eq(browserSessions.userId, id), isLive),
        REASON,
      );
      if (count === 0) continue;
      const details = { reason: REASON, count } as const;
      await recordEvent(tx, {
        kind: "session.ended",
        actor: { client, byProvider: true },
        subject,
        details,
      });
    }
  });
}

export function removeOldProviderLogouts(core: Core): Promise<number> {
  const before = daysAgo(core.clock, REMEMBER_TOKENS_DAYS);
  return deleteInBatches(core.db, providerLogouts, lt(providerLogouts.receivedAt, before));
}
