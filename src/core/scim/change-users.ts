import { and, eq, isNull } from "drizzle-orm";
import { type UserChanges, userChangesSchema } from "@/contract/admin-users";
import { Refusal } from "@/contract/reasons";
import type { ScimObject } from "@/contract/scim";
import { type Actor, recordEvent } from "@/core/audit/record";
import { removeMembers } from "@/core/groups/members";
import { groupsTransaction } from "@/core/groups/records";
import { writeActive } from "@/core/users/access";
import { applyUserChanges } from "@/core/users/edit";
import { lockUserFor } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { isDuplicate } from "@/platform/db/errors";
import { forRevocations } from "@/platform/db/priority";
import { groupMembers } from "@/platform/db/schema/groups";
import { type DirectoryUserRow, directoryGroups, directoryUsers } from "@/platform/db/schema/scim";
import { type Tx, transaction } from "@/platform/db/transaction";
import { ScimError } from "./errors";
import { findOwned } from "./find-users";
import {
  type DirectoryUser,
  toOwnedColumns,
  toUserAttributes,
  toUserFields,
  type UserFields,
} from "./user-fields";

/** Stores what the directory has sent of a locked or new user, which makes the user its own. */
export async function writeOwned(
  tx: Tx,
  { user, owned }: DirectoryUser,
  resource: ScimObject,
): Promise<DirectoryUserRow> {
  const columns = { ...toOwnedColumns(resource), updatedAt: tx.clock.now(), removedAt: null };
  const write = owned
    ? tx.db.update(directoryUsers).set(columns).where(eq(directoryUsers.userId, user.id))
    : tx.db.insert(directoryUsers).values({ ...columns, userId: user.id });
  await write.catch((error: unknown) => {
    throw isDuplicate(error)
      ? new ScimError("uniqueness", "Another user has this userName.")
      : error;
  });
  return { ...columns, userId: user.id };
}

/** Checks the fields that `isWanted` picks. A user always keeps a name. */
export function toUserChanges(
  fields: UserFields,
  isWanted: (field: keyof UserFields) => boolean,
): UserChanges {
  const wanted = (Object.keys(fields) as Array<keyof UserFields>).filter(
    (field) => isWanted(field) && (field !== "name" || fields.name !== null),
  );
  return userChangesSchema.parse(Object.fromEntries(wanted.map((field) => [field, fields[field]])));
}

/** Gives a locked user the resource's values. Without `active` in it, that stays as it is. */
export async function saveUser(
  tx: Tx,
  actor: Actor,
  found: DirectoryUser,
  resource: ScimObject,
  changes: UserChanges,
): Promise<DirectoryUser> {
  const owned = await writeOwned(tx, found, resource);
  if (!found.owned || found.owned.removedAt) {
    await recordEvent(tx, { kind: "directory.user_linked", actor, subject: found.user });
  }
  const user = await applyUserChanges(tx, actor, found.user, changes);
  const active = typeof resource.active === "boolean" ? resource.active : user.active;
  await writeActive(tx, actor, [user], active);
  return { user: { ...user, active }, owned };
}

async function lockListedUser(tx: Tx, actor: Actor, id: string): Promise<DirectoryUser> {
  const user = await lockUserFor(tx, actor, id);
  const owned = await findOwned(tx, user.id);
  if (owned?.removedAt) throw new Refusal("not_found");
  return { user, owned };
}

/** PUT and PATCH. `edit` is given the user's present attributes, under the user's lock. */
export function editDirectoryUser(
  core: Core,
  actor: Actor,
  id: string,
  edit: (present: ScimObject) => ScimObject,
): Promise<DirectoryUser> {
  return transaction(forRevocations(core), async (tx) => {
    const found = await lockListedUser(tx, actor, id);
    const present = { ...toUserAttributes(found), id };
    const resource = edit(present);
    // Only what the request changes is checked, so no older value can stop a deactivation.
    const [before, after] = [toUserFields(present), toUserFields(resource)];
    const changes = toUserChanges(after, (field) => after[field] !== before[field]);
    return saveUser(tx, actor, found, resource, changes);
  });
}

/** Disables and unlists a user, and takes them out of the directory's groups. Their data stays. */
export function removeDirectoryUser(core: Core, actor: Actor, id: string): Promise<void> {
  return groupsTransaction(core, async (tx) => {
    const { user, owned } = await lockListedUser(tx, actor, id);
    await writeActive(tx, actor, [user], false);
    const memberships = await tx.db
      .select({ groupId: groupMembers.groupId })
      .from(groupMembers)
      .innerJoin(directoryGroups, eq(directoryGroups.groupId, groupMembers.groupId))
      .where(and(eq(groupMembers.userId, user.id), isNull(directoryGroups.removedAt)));
    for (const { groupId } of memberships) await removeMembers(tx, actor, groupId, [user.id]);

    const now = tx.clock.now();
    const removed = { userNameKey: null, updatedAt: now, removedAt: now };
    await (owned
      ? tx.db.update(directoryUsers).set(removed).where(eq(directoryUsers.userId, user.id))
      : tx.db.insert(directoryUsers).values({ ...removed, userId: user.id, attributes: {} }));
    await recordEvent(tx, { kind: "directory.user_removed", actor, subject: user });
  });
}
