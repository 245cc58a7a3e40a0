import type { Group } from "@/contract/groups";
import { findGroup } from "@/core/groups/records";
import type { Core } from "@/platform/core";
import { OperatorError } from "@/platform/operator-error";

export async function getGroupByName(core: Core, name: string): Promise<Group> {
  const group = await findGroup(core, { name });
  if (group) return group;
  throw new OperatorError(`No group has the name ${name}: see \`portero group list\`.`);
}
