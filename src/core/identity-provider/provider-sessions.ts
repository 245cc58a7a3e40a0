// Ties Portero's sessions to the provider's, so that a logout from there finds them.

import { and, eq, gt, isNull, or, type SQL, sql } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import type { ProviderSession } from "@/core/browser-sessions/lifecycle";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { allOf } from "@/platform/db/conditions";
import {
  browserSessions,
  type pendingSignIns,
  providerLogouts,
} from "@/platform/db/schema/browser-sessions";
import { type Tx, takeLock } from "@/platform/db/transaction";
import { identityIdOf } from "./identities";

type Names = { issuer: string; subject?: string; sid?: string };

export function toProviderSession({ issuer, subject, sid }: Names): ProviderSession {
  return {
    identityId: subject ? identityIdOf({ issuer, subject }) : null,
    providerSidHash: sid ? sha256(JSON.stringify([issuer, sid])) : null,
  };
}

/**
 * Makes a sign-in and a logout take turns. The user's lock cannot, as a logout may name no user.
 * There are 256 locks, chosen by the start of each hash. Take them before the user's.
 */
export async function lockProviderSession(tx: Tx, session: ProviderSession): Promise<void> {
  const starts = [session.identityId, session.providerSidHash].flatMap(
    (hash) => hash?.slice(0, 2) ?? [],
  );
  for (const start of starts.sort()) await takeLock(tx, `provider session ${start}`);
}

/** Matches the rows that agree with `named` in all that both have, which must be something. */
export function isSameProviderSession(
  table: typeof browserSessions | typeof pendingSignIns | typeof providerLogouts,
  named: ProviderSession,
): SQL {
  const keys = (["identityId", "providerSidHash"] as const).flatMap((key) => {
    const value = named[key];
    return value ? [{ isEqual: eq(table[key], value), isUnknown: isNull(table[key]) }] : [];
  });
  const isAnyEqual = or(...keys.map(({ isEqual }) => isEqual)) ?? sql`false`;
  return allOf(isAnyEqual, ...keys.map(({ isEqual, isUnknown }) => or(isEqual, isUnknown)));
}

/** Stops a sign-in whose logout came while its ID token was being fetched. */
export async function assertNoLogoutSince(
  tx: Tx,
  session: ProviderSession,
  since: Date,
): Promise<void> {
  await lockProviderSession(tx, session);
  const isLater = gt(providerLogouts.receivedAt, since);
  const logouts = and(isLater, isSameProviderSession(providerLogouts, session));
  if ((await tx.db.$count(providerLogouts, logouts)) > 0)
    throw new Refusal("pending_sign_in_expired");
}

/** A re-authentication may start another session at the provider, which its logouts then name. */
export async function followProviderSession(
  core: Core,
  sessionId: number,
  names: Names,
): Promise<void> {
  const { identityId, providerSidHash } = toProviderSession(names);
  if (!identityId || !providerSidHash) return;
  await core.db
    .update(browserSessions)
    .set({ providerSidHash })
    .where(and(eq(browserSessions.id, sessionId), eq(browserSessions.identityId, identityId)));
}
