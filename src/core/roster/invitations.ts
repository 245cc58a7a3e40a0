import { and, eq, inArray, sql } from "drizzle-orm";
import { signInNameOf } from "@/contract/sign-in-names";
import { draftLink } from "@/core/links/links";
import { queueMail } from "@/core/mail/outbox";
import { invitationMail } from "@/core/users/invitations";
import { links, type UserRow, users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { decideOutcomes, type PersonOutcome } from "./outcomes";

/** `email` is the sign-in name, and so can be a user name. */
export type Invitation = { email: string; name: string; link: string; expiresAt: Date };
export type Recipient = Pick<UserRow, "id" | "email" | "username" | "name" | "locale">;

/**
 * Deletes the links of users who never signed in. It checks that again under their locks, because
 * inviting an account in use would reset its password.
 */
export async function withdrawOldInvitations(
  tx: Tx,
  outcomes: PersonOutcome[],
): Promise<Recipient[]> {
  const findWaiting = (all: PersonOutcome[]): Recipient[] =>
    all.flatMap(({ known, outcome }) => (known && outcome === "waiting" ? [known] : []));
  const ids = findWaiting(outcomes).map(({ id }) => id);
  if (ids.length === 0) return [];
  await tx.db
    .update(users)
    .set({ lockCount: sql`${users.lockCount} + 1` })
    .where(inArray(users.id, ids));
  const again = await decideOutcomes(
    tx,
    outcomes.map(({ person }) => person),
  );
  const waiting = findWaiting(again).filter(({ id }) => ids.includes(id));
  const owners = inArray(
    links.userId,
    waiting.map(({ id }) => id),
  );
  await tx.db.delete(links).where(and(owners, eq(links.purpose, "invitation")));
  return waiting;
}

/** Returns the links that were not mailed. */
export async function inviteAll(
  tx: Tx,
  recipients: Recipient[],
  mailed: boolean,
): Promise<Invitation[]> {
  if (recipients.length === 0) return [];
  const drafts = recipients.map((to) => ({
    to,
    ...draftLink(tx, "invitation", to.id, { mailed: mailed && to.email !== null }),
  }));
  await tx.db.insert(links).values(drafts.map(({ row }) => row));
  if (mailed) await queueMail(tx, ...drafts.map(({ to, path }) => invitationMail(to, path)));
  return drafts
    .filter(({ to }) => !mailed || !to.email)
    .map(({ to, path, row: { expiresAt } }) => ({
      email: signInNameOf(to),
      name: to.name,
      link: tx.config.appUrl + path,
      expiresAt,
    }));
}
