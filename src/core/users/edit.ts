import type { UserChanges } from "@/contract/admin-users";
import type { AuditDetailsOf } from "@/contract/audit-kinds";
import { Refusal } from "@/contract/reasons";
import { signInNameOf } from "@/contract/sign-in-names";
import { type Actor, recordEvent } from "@/core/audit/record";
import { endTimedOutBrowserSessionsOf } from "@/core/browser-sessions/lifecycle";
import { requestLogoutChecks } from "@/core/browser-sessions/logout-checks";
import { deleteAllLinksOf } from "@/core/links/links";
import { canMailUser, queueMail } from "@/core/mail/outbox";
import { readPolicy } from "@/core/policy/policy";
import type { Core } from "@/platform/core";
import { listForeignKeys } from "@/platform/db/cascade";
import { deleteUserRow, removeUserData } from "@/platform/db/deleted-users";
import { forRevocations } from "@/platform/db/priority";
import type { UserRow } from "@/platform/db/schema/users";
import { type Tx, transaction } from "@/platform/db/transaction";
import { canonicalEmail } from "@/platform/email-spellings";
import { writeEndDate } from "./end-dates";
import { endCredentialsFromKeys } from "./key-credentials";
import { assertNotLastAdminWithEndDate, transactionKeepingAnAdmin } from "./last-admin";
import { discardProvisionalFactors } from "./provisional-factors";
import { assertMayChange, type ListedUser, lockUserFor, toListedUser, writeUser } from "./records";
import { revokeAccess } from "./revoke";
import { assertHasSignInName, assertNoOtherSpelling, refuseTakenName } from "./sign-in-names";

const AUDITED_FIELDS = {
  email: "previousEmail",
  username: "previousUsername",
  name: "previousName",
  givenName: "previousGivenName",
  familyName: "previousFamilyName",
  endsAt: "previousEndsAt",
  role: "previousRole",
  maxBrowserSessions: "previousMaxBrowserSessions",
} as const satisfies Record<string, keyof AuditDetailsOf<"user.updated">>;

/** A field's value as it is compared and audited. */
function toPlain(value: UserChanges[keyof UserChanges]): string | number | null | undefined {
  return value instanceof Date ? value.toISOString() : value;
}

/** The audit details for the fields in `changed`. */
export function describeUserChanges(
  user: UserRow,
  changed: UserChanges,
): AuditDetailsOf<"user.updated"> {
  const details: AuditDetailsOf<"user.updated"> = {};
  for (const field of Object.keys(AUDITED_FIELDS) as Array<keyof typeof AUDITED_FIELDS>) {
    if (field in changed) {
      Object.assign(details, {
        [field]: toPlain(changed[field]),
        [AUDITED_FIELDS[field]]: toPlain(user[field]),
      });
    }
  }
  return details;
}

export async function applyUserChanges(
  tx: Tx,
  actor: Actor,
  user: UserRow,
  changes: UserChanges,
): Promise<UserRow> {
  // A form sends the stored email address back, and its spelling must then stay.
  const typedEmail = changes.email === user.email ? undefined : changes.email;
  const email = typedEmail && canonicalEmail(typedEmail);
  if (typedEmail && email !== user.email) await assertNoOtherSpelling(tx, typedEmail, user.id);
  const entries = Object.entries({ ...changes, email }).filter(
    ([field, value]) =>
      value !== undefined && toPlain(value) !== toPlain(user[field as keyof UserChanges]),
  );
  if (entries.length === 0) return user;
  const changed: UserChanges = Object.fromEntries(entries);
  const subject = { ...user, ...changed };
  assertMayChange(actor, [user, subject]);
  if (actor.key && "maxBrowserSessions" in changed) throw new Refusal("policy_protected");
  assertHasSignInName(subject);
  // An exam holds off a former admin's timeouts, and must not bring back a session that is over.
  if (changed.role && user.exams)
    await endTimedOutBrowserSessionsOf(tx, [user], await readPolicy(tx));
  await writeUser(tx, user.id, changed).catch((error: unknown) =>
    refuseTakenName(tx, subject, error),
  );

  if (changed.role && user.exams) await requestLogoutChecks(tx, { userIds: [user.id] });
  if (changed.role || changed.endsAt) await assertNotLastAdminWithEndDate(tx, subject);

  const details = describeUserChanges(user, changed);
  if (Object.keys(details).length > 0) {
    await recordEvent(tx, { kind: "user.updated", actor, subject, details });
  }
  if (changed.endsAt !== undefined) await writeEndDate(tx, [user], changed.endsAt);
  if (changed.role === "admin") await endCredentialsFromKeys(tx, actor, user);
  if ("email" in changed) {
    await deleteAllLinksOf(tx, user.id);
    // An address that comes back later may have had another holder meanwhile.
    await writeUser(tx, user.id, { verifiedEmail: null });
    await discardProvisionalFactors(tx, actor, [user.id]);
    // Expires a temporary password, which may have been mailed to the old email address. A sign-in
    // that began with it stops as well.
    if (user.temporaryPasswordExpiresAt && canMailUser(tx, user)) {
      await writeUser(tx, user.id, { temporaryPasswordExpiresAt: tx.clock.now() });
    }
    await queueMail(tx, {
      to: user,
      template: "emailChanged",
      values: { newEmail: signInNameOf(subject) },
    });
  }
  return subject;
}

export async function updateUser(
  core: Core,
  actor: Actor,
  userId: string,
  changes: UserChanges,
): Promise<ListedUser> {
  const run =
    changes.role || changes.endsAt !== undefined ? transactionKeepingAnAdmin : transaction;
  const user = await run(core, async (tx) =>
    applyUserChanges(tx, actor, await lockUserFor(tx, actor, userId), changes),
  );
  return toListedUser(user);
}

/** Enough for most users' data to be gone by the answer. A job removes the rest. */
const BATCHES_BEFORE_ANSWER = 5;

/** Commits the revocation and the end of the account first, and then begins on the user's data. */
export async function deleteUser(core: Core, actor: Actor, userId: string): Promise<void> {
  const schema = await listForeignKeys(forRevocations(core).db.driver);
  await transactionKeepingAnAdmin(core, async (tx) => {
    const subject = await lockUserFor(tx, actor, userId);
    await revokeAccess(tx, { userIds: [userId] }, "user_deleted");
    await deleteUserRow(tx.db.driver, schema, userId);
    await recordEvent(tx, { kind: "user.deleted", actor, subject });
  });
  let batches = 0;
  await removeUserData(
    core.db.driver,
    schema,
    userId,
    () => ++batches === BATCHES_BEFORE_ANSWER,
  ).catch((error: unknown) =>
    core.log.warn({ error, userId }, "a deleted user's data is left to the job"),
  );
}
