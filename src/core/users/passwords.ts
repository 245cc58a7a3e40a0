import type { PasswordOwner } from "@/contract/password-rules";
import { Refusal } from "@/contract/reasons";
import type { SignInMethod } from "@/contract/sign-in";
import { type Actor, recordEvent } from "@/core/audit/record";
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
import { getUser, lockUser, writeUser } from "./records";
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

export async function makeTemporaryPassword(
  core: Core,
): Promise<{ password: string; columns: Partial<UserRow>; mail: Omit<Mail, "to"> }> {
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
    const subject = await lockUser(tx, userId);
    if (mail) assertHasEmail(subject);
    await replacePassword(tx, subject, temporary.columns);
    await discardProvisionalFactors(tx, actor, [userId]);
    await revokeAccess(tx, { userIds: [userId] }, "password_reset");
    await recordEvent(tx, { kind: "password.reset", actor, subject, details: { mailed: mail } });
    const notice = { template: "passwordWasReset", path: "/change-password" } as const;
    await queueMail(tx, { to: subject, ...(mail ? temporary.mail : notice) });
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
