import { eq, gt, inArray, isNull, lte, or, type SQL, sql } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { normaliseEmail, type User } from "@/contract/users";
import type { Actor } from "@/core/audit/record";
import type { Core } from "@/platform/core";
import { allOf } from "@/platform/db/conditions";
import { compileRowLookup } from "@/platform/db/lookup-query";
import { groupManagers } from "@/platform/db/schema/groups";
import { type UserRow, users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { emailSpellings, pickByEmail } from "@/platform/email-spellings";

/** `signInName` is an email address or a user name, as someone typed it. */
export type UserKey = { id: string } | { email: string } | { signInName: string };

export type PasswordState = "none" | "temporary" | "change_required" | "own";
export type ListedUser = User &
  Pick<
    UserRow,
    | "givenName"
    | "familyName"
    | "endsAt"
    | "locale"
    | "maxBrowserSessions"
    | "lastSignInAt"
    | "createdAt"
  > & {
    password: PasswordState;
  };

export function toUser({ id, email, username, name, role, active }: User): User {
  return { id, email, username, name, role, active };
}

export function isExpired({ endsAt }: Pick<UserRow, "endsAt">, now: Date): boolean {
  return endsAt !== null && endsAt <= now;
}

/** The SQL condition for users who are neither disabled nor past their end date. */
export function hasAccess(now: Date): SQL {
  return allOf(eq(users.active, true), or(isNull(users.endsAt), gt(users.endsAt, now)));
}

/** The SQL condition for users past their end date whose sessions and tokens are not yet revoked. */
export function isNewlyExpired(now: Date): SQL {
  return allOf(eq(users.isEndRecorded, false), lte(users.endsAt, now));
}

function passwordStateOf(row: UserRow): PasswordState {
  if (!row.passwordHash) return "none";
  if (row.temporaryPasswordExpiresAt) return "temporary";
  return row.mustChangePassword ? "change_required" : "own";
}

export function toListedUser(row: UserRow): ListedUser {
  const { givenName, familyName, endsAt, locale, maxBrowserSessions, lastSignInAt, createdAt } =
    row;
  const password = passwordStateOf(row);
  return {
    ...toUser(row),
    givenName,
    familyName,
    endsAt,
    locale,
    maxBrowserSessions,
    lastSignInAt,
    createdAt,
    password,
  };
}

type ColumnKey = Exclude<UserKey, { signInName: string }> | { username: string };

function toColumnKey(key: UserKey): ColumnKey {
  if ("id" in key || "email" in key) return key;
  const { signInName } = key;
  return signInName.includes("@")
    ? { email: signInName }
    : { username: normaliseEmail(signInName) };
}

/** The SQL condition for the user that a key names. */
export function isUser(given: UserKey): SQL {
  const key = toColumnKey(given);
  if ("id" in key) return eq(users.id, key.id);
  if ("username" in key) return eq(users.username, key.username);
  return inArray(users.email, emailSpellings(key.email));
}

const selectById = compileRowLookup(users, users.id);
const selectByEmail = compileRowLookup(users, users.email);
const selectByUsername = compileRowLookup(users, users.username);

export async function findUser(core: Core, given: UserKey): Promise<UserRow | undefined> {
  const key = toColumnKey(given);
  if ("id" in key) return (await selectById(core.db, [key.id]))[0];
  if ("username" in key) return (await selectByUsername(core.db, [key.username]))[0];
  const spellings = emailSpellings(key.email);
  return pickByEmail(await selectByEmail(core.db, spellings), spellings);
}

export async function getUser(core: Core, key: UserKey): Promise<UserRow> {
  const row = await findUser(core, key);
  if (!row) throw new Refusal("not_found");
  return row;
}

/**
 * Locks and reads a user, if there is one. Every change of access starts here, so they never
 * overlap.
 */
export async function tryLockUser(tx: Tx, key: UserKey): Promise<UserRow | undefined> {
  await tx.db
    .update(users)
    .set({ lockCount: sql`${users.lockCount} + 1` })
    .where(isUser(key));
  return findUser(tx, key);
}

export async function lockUser(tx: Tx, id: string): Promise<UserRow> {
  const row = await tryLockUser(tx, { id });
  if (!row) throw new Refusal("not_found");
  return row;
}

/** An API key never changes an admin. Call it under the users' locks, so that no role changes. */
export function assertMayChange({ key }: Actor, subjects: Array<Pick<User, "role">>): void {
  if (key && subjects.some(({ role }) => role === "admin")) throw new Refusal("admin_protected");
}

/** Locks a user whom the actor is about to change, and refuses if the actor may not. */
export async function lockUserFor(tx: Tx, actor: Actor, id: string): Promise<UserRow> {
  const row = await lockUser(tx, id);
  assertMayChange(actor, [row]);
  return row;
}

export async function writeUser(core: Core, id: string, changes: Partial<UserRow>): Promise<void> {
  await core.db.update(users).set(changes).where(eq(users.id, id));
}

/** Records that the locked user has just shown that their present email address is theirs. */
export async function markEmailVerified(tx: Tx, { id, email }: UserRow): Promise<void> {
  await writeUser(tx, id, { verifiedEmail: email });
}

/** Whether the user manages any group. */
export async function isManager(core: Core, id: string): Promise<boolean> {
  return (await core.db.$count(groupManagers, eq(groupManagers.userId, id))) > 0;
}
