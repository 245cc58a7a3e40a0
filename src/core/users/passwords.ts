import type { AuditDetailsOf } from "@/contract/audit-kinds";
import type { PasswordOwner } from "@/contract/password-rules";
import { Refusal } from "@/contract/reasons";
import type { SignInMethod } from "@/contract/sign-in";
import { type Actor, recordEvent, recordEvents } from "@/core/audit/record";
import { deleteFactors } from "@/core/factors/factors";
import { deleteAllLinksOf } from "@/core/links/links";
import { assertCanSendMail, assertHasEmail, queueMail } from "@/core/mail/outbox";
import type { Mail } from "@/core/mail/render";
import { hashPassword, verifyPassword } from "@/core/passwords/hashing";
import { assertSafePassword, generatePassword } from "@/core/passwords/rules";
import { readPolicy } from "@/core/policy/policy";
import { clearDelay } from "@/core/throttle/account-delays";
import type { Client } from "@/platform/client";
import { addMs, HOUR_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { forRevocations } from "@/platform/db/priority";
import type { UserRow } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { discardProvisionalFactors } from "./provisional-factors";
import { getUser, lockUserFor, writeUser } from "./records";
import { revokeAccess } from "./revoke";

/**
 * Checks a new password against the rules and hashes it. That is slow, so call it outside any lock.
 */
export async function hashNewPassword(
  core: Core,
  owner: PasswordOwner & { passwordHash?: string | null },
  password: string,
): Promise<string> {
  const { minPasswordLength } = await readPolicy(core);
  await assertSafePassword(password, owner, minPasswordLength);
  if (owner.passwordHash && (await verifyPassword(core, owner.passwordHash, password))) {
    throw new Refusal("password_reused");
  }
  return hashPassword(core, password);
}

type TemporaryColumns = { passwordHash: string; temporaryPasswordExpiresAt: Date };

export async function makeTemporaryPassword(
  core: Core,
): Promise<{ password: string; columns: TemporaryColumns; mail: Omit<Mail, "to"> }> {
  const { minPasswordLength, temporaryPasswordHours: hours } = await readPolicy(core);
  const password = generatePassword(minPasswordLength);
  const passwordHash = await hashPassword(core, password);
  return {
    password,
    columns: { passwordHash, temporaryPasswordExpiresAt: addMs(core.clock.now(), hours * HOUR_MS) },
    mail: {
      template: "temporaryPassword",
      code: password,
      path: "/change-password",
      values: { hours },
    },
  };
}

async function replacePassword(tx: Tx, user: UserRow, columns: Partial<UserRow>): Promise<void> {
  const fresh = { mustChangePassword: false, passwordChangedAt: tx.clock.now() };
  await writeUser(tx, user.id, { ...fresh, temporaryPasswordExpiresAt: null, ...columns });
  await deleteAllLinksOf(tx, user.id);
  await clearDelay(tx, user, "password");
}

/** Sets a password that the locked user has chosen, and returns the user as they now are. */
export async function setOwnPassword(
  tx: Tx,
  user: UserRow,
  passwordHash: string,
  how: { client: Client; method: SignInMethod; keepSessionId?: number },
): Promise<UserRow> {
  const { client, method, keepSessionId } = how;
  await replacePassword(tx, user, { passwordHash, factorsEnrolledWith: null });
  await revokeAccess(tx, { userIds: [user.id] }, "password_changed", { keepSessionId });
  const actor = { user, client };
  await recordEvent(tx, { kind: "password.changed", actor, subject: user, details: { method } });
  // A new user's first password needs no notice.
  if (user.lastSignInAt || method === "reset_link") {
    await queueMail(tx, { to: user, template: "passwordChanged" });
  }
  return getUser(tx, user);
}

/** Gives locked users their temporary passwords, signs them out, and sends each of them `mail`. */
export async function applyResets(
  tx: Tx,
  actor: Actor,
  resets: Array<{ user: UserRow; columns: TemporaryColumns }>,
  mail: Omit<Mail, "to">,
  details: AuditDetailsOf<"password.reset">,
): Promise<void> {
  if (resets.length === 0) return;
  for (const { user, columns } of resets) await replacePassword(tx, user, columns);
  const userIds = resets.map(({ user }) => user.id);
  await discardProvisionalFactors(tx, actor, userIds);
  await revokeAccess(tx, { userIds }, "password_reset");
  await recordEvents(
    tx,
    resets.map(({ user }) => ({ kind: "password.reset", actor, subject: user, details })),
  );
  await queueMail(tx, ...resets.map(({ user }) => ({ ...mail, to: user })));
}

/** Sets a temporary password and signs the user out. Returns the password, unless it was mailed. */
export async function resetPassword(
  core: Core,
  actor: Actor,
  userId: string,
  { mail = false, clearFactors = false }: { mail?: boolean; clearFactors?: boolean } = {},
): Promise<{ temporaryPassword?: string }> {
  if (mail) assertCanSendMail(core);
  const temporary = await makeTemporaryPassword(core);
  await transaction(forRevocations(core), async (tx) => {
    const subject = await lockUserFor(tx, actor, userId);
    if (mail) assertHasEmail(subject);
    const notice = { template: "passwordWasReset", path: "/change-password" } as const;
    const resets = [{ user: subject, columns: temporary.columns }];
    await applyResets(tx, actor, resets, mail ? temporary.mail : notice, { mailed: mail });
    if (clearFactors) await removeFactors(tx, actor, subject, { identitiesToo: true });
  });
  return mail ? {} : { temporaryPassword: temporary.password };
}

export async function removeFactors(
  tx: Tx,
  actor: Actor,
  user: UserRow,
  which: { identitiesToo: boolean },
): Promise<void> {
  await deleteFactors(tx, user.id, which);
  await writeUser(tx, user.id, { factorsEnrolledWith: null });
  await recordEvent(tx, { kind: "factor.cleared", actor, subject: user });
  await queueMail(tx, { to: user, template: "factorsCleared" });
}
