import { randomUUID } from "node:crypto";
import { eq } from "drizzle-orm";
import {
  GROUP_POLICY_KEYS,
  type Group,
  type GroupPolicy,
  type GroupPolicyKey,
  type NewGroup,
} from "@/contract/groups";
import { Refusal } from "@/contract/reasons";
import { type Actor, recordEvent } from "@/core/audit/record";
import { stopExamsOfGroup } from "@/core/exams/stop";
import type { Core } from "@/platform/core";
import { isDuplicate } from "@/platform/db/errors";
import { groups } from "@/platform/db/schema/groups";
import { isGroupProtected, isMappedName } from "./key-limits";
import { listMemberIds } from "./members";
import { getGroup, groupsTransaction, toNameKey } from "./records";
import { refreshUserCopies } from "./user-copies";

function refuseTakenName(error: unknown): never {
  throw isDuplicate(error) ? new Refusal("group_name_taken") : error;
}

function describePolicyChanges(
  before: GroupPolicy,
  after: GroupPolicy,
): Partial<Record<GroupPolicyKey, string>> {
  const toText = (value: GroupPolicy[GroupPolicyKey]): string =>
    value === undefined ? "unset" : String(value);
  return Object.fromEntries(
    GROUP_POLICY_KEYS.filter((key) => before[key] !== after[key]).map((key) => [
      key,
      `${toText(before[key])} → ${toText(after[key])}`,
    ]),
  );
}

function assertMayOverride({ key }: Actor, before: GroupPolicy, after: GroupPolicy): void {
  if (key && GROUP_POLICY_KEYS.some((name) => before[name] !== after[name])) {
    throw new Refusal("policy_protected");
  }
}

export function createGroup(
  core: Core,
  actor: Actor,
  { name, policy = {} }: NewGroup,
): Promise<Group> {
  return groupsTransaction(core, async (tx) => {
    assertMayOverride(actor, {}, policy);
    const group = { id: randomUUID(), name, policy, createdAt: tx.clock.now() };
    await tx.db
      .insert(groups)
      .values({ ...group, nameKey: toNameKey(name) })
      .catch(refuseTakenName);
    const details = { groupId: group.id, name, ...describePolicyChanges({}, policy) };
    await recordEvent(tx, { kind: "group.created", actor, details });
    return group;
  });
}

/** Renames a group, or replaces its overrides. */
export function updateGroup(
  core: Core,
  actor: Actor,
  groupId: string,
  changes: Partial<NewGroup>,
): Promise<Group> {
  return groupsTransaction(core, async (tx) => {
    const before = await getGroup(tx, groupId);
    const { name = before.name, policy = before.policy } = changes;
    assertMayOverride(actor, before.policy, policy);
    const isRenamed = toNameKey(name) !== toNameKey(before.name);
    if (actor.key && isRenamed && [name, before.name].some((each) => isMappedName(tx, each))) {
      throw new Refusal("group_mapped");
    }
    const changed = {
      ...(name !== before.name && { previousName: before.name }),
      ...describePolicyChanges(before.policy, policy),
    };
    if (Object.keys(changed).length === 0) return before;

    await tx.db
      .update(groups)
      .set({ name, nameKey: toNameKey(name), policy })
      .where(eq(groups.id, groupId))
      .catch(refuseTakenName);
    await refreshUserCopies(tx, await listMemberIds(tx, groupId));
    await recordEvent(tx, { kind: "group.updated", actor, details: { groupId, name, ...changed } });
    return { ...before, name, policy };
  });
}

/** Deletes a group. Its members stay, and an app that was limited to it stays limited. */
export function deleteGroup(core: Core, actor: Actor, groupId: string): Promise<void> {
  return groupsTransaction(core, async (tx) => {
    const group = await getGroup(tx, groupId);
    if (actor.key && (await isGroupProtected(tx, group))) throw new Refusal("group_protected");
    const memberIds = await listMemberIds(tx, groupId);
    await stopExamsOfGroup(tx, actor, groupId);
    await tx.db.delete(groups).where(eq(groups.id, groupId));
    await refreshUserCopies(tx, memberIds);
    const details = { groupId, name: group.name, members: memberIds.length };
    await recordEvent(tx, { kind: "group.deleted", actor, details });
  });
}
