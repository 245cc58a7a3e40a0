import { randomUUID } from "node:crypto";
import type { SignInNames } from "@/contract/sign-in-names";
import type { NewUser, User } from "@/contract/users";
import { type Actor, recordEvent } from "@/core/audit/record";
import { assertCanSendMail, assertHasEmail, queueMail } from "@/core/mail/outbox";
import type { Core } from "@/platform/core";
import { type UserRow, users } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { canonicalEmail } from "@/platform/email-spellings";
import { inviteUser } from "./invitations";
import { assertNotLastAdminWithEndDate } from "./last-admin";
import { hashNewPassword, makeTemporaryPassword } from "./passwords";
import { assertMayChange, getUser, toUser } from "./records";
import { assertHasSignInName, assertNoOtherSpelling, refuseTakenName } from "./sign-in-names";

/** How a new user gets in. `inviteUser` mails its link if it can, and otherwise returns it. */
export type Onboarding = "temporary_password" | "mail_password" | "invite" | { password: string };

export type CreatedUser = { user: User; temporaryPassword?: string; invitationLink?: string };

export function draftUser(core: Core, details: NewUser): typeof users.$inferInsert & SignInNames {
  const now = core.clock.now();
  const { username = null, name, givenName, familyName, role, locale, endsAt } = details;
  const email = details.email ? canonicalEmail(details.email) : null;
  const names = { email, username, name, givenName, familyName };
  return {
    id: randomUUID(),
    ...names,
    role,
    locale,
    endsAt,
    createdAt: now,
    passwordChangedAt: now,
  };
}

export async function insertUser(
  tx: Tx,
  actor: Actor,
  details: NewUser,
  extra: Partial<UserRow> = {},
): Promise<UserRow> {
  const row = { ...draftUser(tx, details), ...extra };
  assertMayChange(actor, [row]);
  assertHasSignInName(row);
  await assertNotLastAdminWithEndDate(tx, row);
  if (details.email) await assertNoOtherSpelling(tx, details.email, row.id);
  await tx.db
    .insert(users)
    .values(row)
    .catch((error: unknown) => refuseTakenName(tx, row, error));
  await recordEvent(tx, {
    kind: "user.created",
    actor,
    subject: row,
    details: {
      role: row.role,
      username: row.username ?? undefined,
      endsAt: row.endsAt?.toISOString(),
    },
  });
  return getUser(tx, { id: row.id });
}

export async function createUser(
  core: Core,
  actor: Actor,
  details: NewUser,
  onboarding: Onboarding = "temporary_password",
): Promise<CreatedUser> {
  if (onboarding === "invite") {
    return transaction(core, async (tx) => {
      const user = await insertUser(tx, actor, details);
      return { user: toUser(user), ...(await inviteUser(tx, actor, user)) };
    });
  }
  if (typeof onboarding === "object") {
    const passwordHash = await hashNewPassword(core, details, onboarding.password);
    const user = await transaction(core, (tx) => insertUser(tx, actor, details, { passwordHash }));
    return { user: toUser(user) };
  }

  if (onboarding === "mail_password") assertCanSendMail(core);
  const temporary = await makeTemporaryPassword(core);
  return transaction(core, async (tx) => {
    const row = await insertUser(tx, actor, details, temporary.columns);
    const user = toUser(row);
    if (onboarding === "temporary_password") return { user, temporaryPassword: temporary.password };
    assertHasEmail(row);
    await queueMail(tx, { to: row, ...temporary.mail });
    return { user };
  });
}
