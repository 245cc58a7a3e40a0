// What a sign-in enrols before it has finished is provisional: it lasts only as long as the link or
// temporary password that the sign-in began with, which may have reached the wrong person. A sign-in
// enrols only for a user with no second factor, so one mark on the user covers all of theirs.

import { and, eq, inArray, isNotNull, type SQL } from "drizzle-orm";
import type { SignInMethod } from "@/contract/sign-in";
import { type Actor, recordEvent } from "@/core/audit/record";
import { deleteFactors } from "@/core/factors/factors";
import { findLink } from "@/core/links/links";
import type { Core } from "@/platform/core";
import { allOf } from "@/platform/db/conditions";
import { pendingSignIns } from "@/platform/db/schema/browser-sessions";
import { identities } from "@/platform/db/schema/factors";
import { type UserRow, users } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { tryLockUser, writeUser } from "./records";

// `factorsEnrolledWith` holds one of these, or the hash of a link.
const TEMPORARY_PASSWORD = "temporary_password";
const PROVISIONAL_IDENTITY = "provisional_identity";

type FirstProof = { method: SignInMethod; linkHash: string | null };
type Subject = Pick<UserRow, "id" | "email" | "username">;

function provisionalIdentitiesOf(userIds: string[]): SQL {
  return allOf(inArray(identities.userId, userIds), eq(identities.provisional, true));
}

async function nameProof(tx: Tx, user: UserRow, proof: FirstProof): Promise<string | null> {
  if (proof.linkHash) return proof.linkHash;
  if (user.temporaryPasswordExpiresAt) return TEMPORARY_PASSWORD;
  if (proof.method !== "oidc") return null;
  const count = await tx.db.$count(identities, provisionalIdentitiesOf([user.id]));
  return count > 0 ? PROVISIONAL_IDENTITY : null;
}

/** Ties the factor that a pending sign-in has enrolled to its first proof. Returns the user as they now are. */
export async function markFactorsProvisional(
  tx: Tx,
  user: UserRow,
  proof: FirstProof,
): Promise<UserRow> {
  const factorsEnrolledWith = await nameProof(tx, user, proof);
  await writeUser(tx, user.id, { factorsEnrolledWith });
  return { ...user, factorsEnrolledWith };
}

/** The link that the user's second factors depend on, if they do. */
export function findEnrolmentLinkHash({ factorsEnrolledWith: proof }: UserRow): string | null {
  return proof === TEMPORARY_PASSWORD || proof === PROVISIONAL_IDENTITY ? null : proof;
}

/** Makes an identity permanent, once its holder has shown that the account is theirs. */
export async function keepProvisionalIdentities(tx: Tx, userId: string): Promise<void> {
  await tx.db
    .update(identities)
    .set({ provisional: false })
    .where(provisionalIdentitiesOf([userId]));
}

async function discardSecondFactors(tx: Tx, userId: string): Promise<void> {
  await deleteFactors(tx, userId, { identitiesToo: false });
  await writeUser(tx, userId, { factorsEnrolledWith: null });
}

/** Audits a discard, and ends the pending sign-ins, which may have passed a step with what went. */
async function finishDiscard(tx: Tx, actor: Actor, subject: Subject): Promise<void> {
  await tx.db.delete(pendingSignIns).where(eq(pendingSignIns.userId, subject.id));
  await recordEvent(tx, { kind: "factor.discarded", actor, subject });
}

/** Deletes all that unfinished sign-ins of these locked users have enrolled, identities included. */
export async function discardProvisionalFactors(
  tx: Tx,
  actor: Actor,
  userIds: string[],
): Promise<void> {
  if (userIds.length === 0) return;
  const { id, email, username, factorsEnrolledWith } = users;
  const rows = await tx.db
    .select({ id, email, username, factorsEnrolledWith, identityId: identities.id })
    .from(users)
    .leftJoin(identities, and(eq(identities.userId, id), eq(identities.provisional, true)))
    .where(inArray(id, userIds));
  const affected = rows.filter((row) => row.factorsEnrolledWith || row.identityId);
  for (const user of new Map(affected.map((row) => [row.id, row])).values()) {
    if (user.factorsEnrolledWith) await discardSecondFactors(tx, user.id);
    await tx.db.delete(identities).where(provisionalIdentitiesOf([user.id]));
    await finishDiscard(tx, actor, user);
  }
}

async function hasLapsed(core: Core, user: UserRow, byLinkHash?: string | null): Promise<boolean> {
  const { factorsEnrolledWith: proof, temporaryPasswordExpiresAt: expiresAt } = user;
  if (!proof) return false;
  if (byLinkHash) return byLinkHash !== proof;
  if (proof === TEMPORARY_PASSWORD) return !expiresAt || expiresAt <= core.clock.now();
  return proof !== PROVISIONAL_IDENTITY && !(await findLink(core, proof));
}

/**
 * Deletes a locked user's provisional second factors if their proof is gone or has expired, or if
 * another link, `byLinkHash`, is now being used. Every sign-in calls it before it looks at factors.
 * Returns the user as they now are.
 */
export async function discardLapsedFactors(
  tx: Tx,
  user: UserRow,
  byLinkHash?: string | null,
): Promise<UserRow> {
  if (!(await hasLapsed(tx, user, byLinkHash))) return user;
  await discardSecondFactors(tx, user.id);
  await finishDiscard(tx, {}, user);
  return { ...user, factorsEnrolledWith: null };
}

/** The same for every user. Returns how many lost their factors. */
export async function removeLapsedFactors(core: Core): Promise<number> {
  let count = 0;
  for (const seen of await core.db
    .select()
    .from(users)
    .where(isNotNull(users.factorsEnrolledWith))) {
    if (!(await hasLapsed(core, seen))) continue;
    const isDiscarded = await transaction(core, async (tx) => {
      const user = await tryLockUser(tx, { id: seen.id });
      return user !== undefined && (await discardLapsedFactors(tx, user)) !== user;
    });
    if (isDiscarded) count++;
  }
  return count;
}
