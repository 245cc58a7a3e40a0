import { Refusal } from "@/contract/reasons";
import { type Actor, recordEvent } from "@/core/audit/record";
import { createLink, deleteAllLinksOf, LINK_KINDS } from "@/core/links/links";
import { canMailUser, queueMail } from "@/core/mail/outbox";
import type { Mail } from "@/core/mail/render";
import { DAY_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { forRevocations } from "@/platform/db/priority";
import type { UserRow } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { setUsersActive } from "./access";
import { discardProvisionalFactors } from "./provisional-factors";
import { lockUserFor } from "./records";

/** The link is given only when it was not mailed. */
type Invited = { invitationLink?: string };

export function invitationMail(to: Mail["to"], path: string): Mail {
  const days = LINK_KINDS.invitation.lifetimeMs / DAY_MS;
  return { to, template: "invitation", path, values: { days } };
}

export async function inviteUser(tx: Tx, actor: Actor, user: UserRow): Promise<Invited> {
  const mailed = canMailUser(tx, user);
  const path = await createLink(tx, "invitation", user.id, { mailed });
  await queueMail(tx, invitationMail(user, path));
  await recordEvent(tx, { kind: "invitation.created", actor, subject: user, details: { mailed } });
  return mailed ? {} : { invitationLink: tx.config.appUrl + path };
}

/**
 * Locks a user who has never signed in. Inviting any other would reset their password unannounced.
 */
async function lockInvitedUser(tx: Tx, actor: Actor, userId: string): Promise<UserRow> {
  const user = await lockUserFor(tx, actor, userId);
  if (user.passwordHash || user.lastSignInAt) throw new Refusal("not_invited");
  return user;
}

export function resendInvitation(core: Core, actor: Actor, userId: string): Promise<Invited> {
  return transaction(core, async (tx) => {
    const user = await lockInvitedUser(tx, actor, userId);
    await discardProvisionalFactors(tx, actor, [userId]);
    return inviteUser(tx, actor, user);
  });
}

/**
 * Withdraws an invitation and disables the account, or a reset link or a provider would still open
 * it.
 */
export function withdrawInvitation(core: Core, actor: Actor, userId: string): Promise<void> {
  return transaction(forRevocations(core), async (tx) => {
    const subject = await lockInvitedUser(tx, actor, userId);
    await deleteAllLinksOf(tx, userId);
    await discardProvisionalFactors(tx, actor, [userId]);
    await recordEvent(tx, { kind: "invitation.withdrawn", actor, subject });
    await setUsersActive(tx, actor, [userId], false);
  });
}
