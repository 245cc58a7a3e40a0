import { randomUUID } from "node:crypto";
import type { NewGroup } from "@/contract/groups";
import { createGroup } from "@/core/groups/groups";
import { addMembers, removeMembers } from "@/core/groups/members";
import type { Core } from "@/platform/core";

/** A new group with these members. */
export async function addGroup(
  core: Core,
  members: Array<{ id: string }> = [],
  details: Partial<NewGroup> = {},
) {
  const group = await createGroup(core, {}, { name: randomUUID(), ...details });
  const idsOf = (users: Array<{ id: string }>) => users.map(({ id }) => id);
  await addMembers(core, {}, group.id, idsOf(members));
  return {
    ...group,
    add: (...users: Array<{ id: string }>) => addMembers(core, {}, group.id, idsOf(users)),
    remove: (...users: Array<{ id: string }>) => removeMembers(core, {}, group.id, idsOf(users)),
  };
}
