import { and, eq, inArray, isNull } from "drizzle-orm";
import { z } from "zod";
import { groupNameSchema } from "@/contract/groups";
import { Refusal } from "@/contract/reasons";
import type { ScimObject } from "@/contract/scim";
import { type Actor, recordEvent } from "@/core/audit/record";
import { createGroup, deleteGroup, updateGroup } from "@/core/groups/groups";
import { isGroupProtected } from "@/core/groups/key-limits";
import { addMembers, removeMembers } from "@/core/groups/members";
import { groupsTransaction, toNameKey } from "@/core/groups/records";
import type { Core } from "@/platform/core";
import { groupMembers, groups } from "@/platform/db/schema/groups";
import { directoryGroups, directoryUsers } from "@/platform/db/schema/scim";
import { users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { inBatches } from "@/platform/in-batches";
import { ScimError } from "./errors";
import {
  type DirectoryGroup,
  getDirectoryGroup,
  selectGroups,
  toGroupAttributes,
} from "./find-groups";
import { OWNED_USER } from "./find-users";
import { applyOperations, type Operation } from "./patch";
import { asList, readExternalId } from "./values";

type Member = { id: string; name: string; role: string };

const namedSchema = z.object({ displayName: groupNameSchema });

function listMembers(tx: Tx, groupId: string): Promise<Member[]> {
  return tx.db
    .select({ id: users.id, name: users.name, role: users.role })
    .from(groupMembers)
    .innerJoin(users, eq(users.id, groupMembers.userId))
    .where(eq(groupMembers.groupId, groupId));
}

function memberIdsOf({ members }: ScimObject): Set<string> {
  return new Set(asList(members).map(({ value }) => String(value).trim().toLowerCase()));
}

async function assertUsersExist(tx: Tx, ids: string[]): Promise<void> {
  const rows = await tx.db
    .select({ id: users.id })
    .from(users)
    .leftJoin(directoryUsers, OWNED_USER)
    .where(and(inArray(users.id, ids), isNull(directoryUsers.removedAt)));
  const found = new Set(rows.map(({ id }) => id));
  const missing = ids.find((id) => !found.has(id));
  if (missing) throw new ScimError("invalidValue", `members: no user has the id ${missing}.`);
}

/** Makes the wanted users the members. An admin who is not among them stays. */
async function setMembers(
  tx: Tx,
  actor: Actor,
  groupId: string,
  present: Member[],
  wanted: Set<string>,
): Promise<void> {
  const leaving = present.filter(({ id, role }) => !wanted.has(id) && role !== "admin");
  for (const batch of inBatches(leaving.map(({ id }) => id))) {
    await removeMembers(tx, actor, groupId, batch);
  }
  const presentIds = new Set(present.map(({ id }) => id));
  for (const batch of inBatches([...wanted].filter((id) => !presentIds.has(id)))) {
    await assertUsersExist(tx, batch);
    await addMembers(tx, actor, groupId, batch, "excuse");
  }
}

async function writeOwned(
  tx: Tx,
  groupId: string,
  columns: { externalId: string | null; removedAt: Date | null },
): Promise<NonNullable<DirectoryGroup["owned"]>> {
  const set = { ...columns, updatedAt: tx.clock.now() };
  await tx.db
    .insert(directoryGroups)
    .values({ groupId, ...set })
    .onDuplicateKeyUpdate({ set });
  return { groupId, ...set };
}

/** Gives a group the resource's name and id, which makes the group the directory's own. */
async function saveGroup(
  tx: Tx,
  actor: Actor,
  { group, owned }: DirectoryGroup,
  resource: ScimObject,
): Promise<DirectoryGroup> {
  const { displayName: name } = namedSchema.parse(resource);
  if (!owned || owned.removedAt) {
    const details = { groupId: group.id, name: group.name };
    await recordEvent(tx, { kind: "directory.group_linked", actor, details });
  }
  const externalId = readExternalId(resource);
  return {
    group: name === group.name ? group : await updateGroup(tx, actor, group.id, { name }),
    owned: await writeOwned(tx, group.id, { externalId, removedAt: null }),
  };
}

/** POST. A group of that name which the directory does not own becomes its own, with its members. */
export function createDirectoryGroup(
  core: Core,
  actor: Actor,
  resource: ScimObject,
): Promise<DirectoryGroup> {
  const { displayName: name } = namedSchema.parse(resource);
  const columns = { externalId: readExternalId(resource), removedAt: null };
  return groupsTransaction(core, async (tx) => {
    const [existing] = await selectGroups(tx, eq(groups.nameKey, toNameKey(name)));
    if (existing?.owned && !existing.owned.removedAt) throw new Refusal("group_name_taken");
    const group = existing?.group ?? (await createGroup(tx, actor, { name }));
    const present = await listMembers(tx, group.id);
    const wanted = new Set([...present.map(({ id }) => id), ...memberIdsOf(resource)]);
    await setMembers(tx, actor, group.id, present, wanted);
    if (existing) return saveGroup(tx, actor, existing, resource);
    return { group, owned: await writeOwned(tx, group.id, columns) };
  });
}

export function replaceDirectoryGroup(
  core: Core,
  actor: Actor,
  id: string,
  resource: ScimObject,
): Promise<DirectoryGroup> {
  return groupsTransaction(core, async (tx) => {
    const saved = await saveGroup(tx, actor, await getDirectoryGroup(tx, id), resource);
    await setMembers(tx, actor, id, await listMembers(tx, id), memberIdsOf(resource));
    return saved;
  });
}

function isOnAllMembers({ op, path, value }: Operation): boolean {
  const [step] = path;
  if (step?.attribute.name !== "members" || step.filter) return false;
  return op === "replace" || (op === "remove" && (value === undefined || value === null));
}

export function patchDirectoryGroup(
  core: Core,
  actor: Actor,
  id: string,
  operations: Operation[],
): Promise<DirectoryGroup> {
  return groupsTransaction(core, async (tx) => {
    const found = await getDirectoryGroup(tx, id);
    const present = await listMembers(tx, id);
    const members = present.map((user) => ({ value: user.id, display: user.name, type: "User" }));
    const resource = applyOperations({ ...toGroupAttributes(found), id, members }, operations);
    const wanted = memberIdsOf(resource);
    // A whole list is about the directory's people. A request to remove one admin is refused.
    const dropsAdmin = present.some((user) => user.role === "admin" && !wanted.has(user.id));
    if (dropsAdmin && !operations.some(isOnAllMembers)) throw new Refusal("admin_protected");
    const saved = await saveGroup(tx, actor, found, resource);
    await setMembers(tx, actor, id, present, wanted);
    return saved;
  });
}

/** Deletes a group. One that a key may not delete is emptied and unlisted instead. */
export function removeDirectoryGroup(core: Core, actor: Actor, id: string): Promise<void> {
  return groupsTransaction(core, async (tx) => {
    const { group } = await getDirectoryGroup(tx, id);
    if (!(await isGroupProtected(tx, group))) return deleteGroup(tx, actor, id);
    await setMembers(tx, actor, id, await listMembers(tx, id), new Set());
    await writeOwned(tx, id, { externalId: null, removedAt: tx.clock.now() });
    const details = { groupId: id, name: group.name };
    await recordEvent(tx, { kind: "directory.group_removed", actor, details });
  });
}
