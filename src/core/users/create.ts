import { randomUUID } from "node:crypto";
import { and, inArray, ne } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import type { NewUser, User } from "@/contract/users";
import { type Actor, recordEvent } from "@/core/audit/record";
import { assertCanSendMail, queueMail } from "@/core/mail/outbox";
import type { Core } from "@/platform/core";
import { isDuplicate } from "@/platform/db/errors";
import { type UserRow, users } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { canonicalEmail, emailSpellings } from "@/platform/email-spellings";
import { inviteUser } from "./invitations";
import { hashNewPassword, makeTemporaryPassword } from "./passwords";
import { getUser, toUser } from "./records";

/** How a new user gets in. `inviteUser` mails its link if it can, and otherwise returns it. */
export type Onboarding = "temporary_password" | "mail_password" | "invite" | { password: string };

export type CreatedUser = { user: User; temporaryPassword?: string; invitationLink?: string };

export function refuseTakenEmail(error: unknown): never {
  throw isDuplicate(error) ? new Refusal("email_taken") : error;
}

/** The unique index sees only the canonical spelling. This finds an older row in another one. */
export async function assertNoOtherSpelling(tx: Tx, email: string, userId: string): Promise<void> {
  const others = emailSpellings(email).filter((spelling) => spelling !== canonicalEmail(email));
  if (others.length === 0) return;
  const taken = and(inArray(users.email, others), ne(users.id, userId));
  if ((await tx.db.$count(users, taken)) > 0) throw new Refusal("email_taken");
}

export function draftUser(core: Core, details: NewUser): typeof users.$inferInsert {
  const now = core.clock.now();
  const { name, role, locale } = details;
  const email = canonicalEmail(details.email);
  return { id: randomUUID(), email, name, role, locale, createdAt: now, passwordChangedAt: now };
}

export async function insertUser(
  tx: Tx,
  actor: Actor,
  details: NewUser,
  extra: Partial<UserRow> = {},
): Promise<UserRow> {
  const row = { ...draftUser(tx, details), ...extra };
  await assertNoOtherSpelling(tx, details.email, row.id);
  await tx.db.insert(users).values(row).catch(refuseTakenEmail);
  await recordEvent(tx, { kind: "user.created", actor, subject: row, details: { role: row.role } });
  return getUser(tx, row);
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
    await queueMail(tx, { to: row, ...temporary.mail });
    return { user };
  });
}
