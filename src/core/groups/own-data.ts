import type { GroupLabel } from "@/contract/groups";
import type { Core } from "@/platform/core";
import { listGroupsOf } from "./list";
import { listManagedGroups } from "./managers";

/** The user's groups, for "Download my data". A group that they are in and manage comes twice. */
export async function* exportOwnGroups(
  core: Core,
  userId: string,
): AsyncGenerator<GroupLabel & { as: "member" | "manager" }> {
  for (const group of await listGroupsOf(core, userId)) yield { ...group, as: "member" };
  for (const group of await listManagedGroups(core, userId)) yield { ...group, as: "manager" };
}
