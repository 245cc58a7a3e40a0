import { eq, inArray } from "drizzle-orm";
import type { Group, GroupLabel } from "@/contract/groups";
import { Refusal } from "@/contract/reasons";
import { normaliseText } from "@/contract/text";
import type { Core } from "@/platform/core";
import { forRevocations } from "@/platform/db/priority";
import { groups } from "@/platform/db/schema/groups";
import { type Tx, takeLock, transaction } from "@/platform/db/transaction";
import { inBatches } from "@/platform/in-batches";

export const GROUP_COLUMNS = {
  id: groups.id,
  name: groups.name,
  policy: groups.policy,
  createdAt: groups.createdAt,
};

/** The order of every list of groups. */
export const BY_NAME = [groups.name, groups.nameKey];

/** What makes a name unique. Case is ignored, and accents are not. */
export function toNameKey(name: string): string {
  return normaliseText(name.trim().toLowerCase());
}

export async function findGroup(
  core: Core,
  key: { id: string } | { name: string },
): Promise<Group | undefined> {
  const [group] = await core.db
    .select(GROUP_COLUMNS)
    .from(groups)
    .where("id" in key ? eq(groups.id, key.id) : eq(groups.nameKey, toNameKey(key.name)));
  return group;
}

/** The groups that have these names, by `toNameKey`. */
export async function findGroupsByName(
  core: Core,
  names: string[],
): Promise<Map<string, GroupLabel>> {
  const found = new Map<string, GroupLabel>();
  for (const keys of inBatches([...new Set(names.map(toNameKey))])) {
    const rows = await core.db
      .select({ id: groups.id, name: groups.name, nameKey: groups.nameKey })
      .from(groups)
      .where(inArray(groups.nameKey, keys));
    for (const { nameKey, ...group } of rows) found.set(nameKey, group);
  }
  return found;
}

export async function getGroup(core: Core, id: string): Promise<Group> {
  const group = await findGroup(core, { id });
  if (!group) throw new Refusal("not_found");
  return group;
}

/**
 * Runs a change to groups, in the open transaction if there is one. Such changes take turns with
 * each other and with changes to the policy, since together they decide each user's policy.
 */
export function groupsTransaction<Result>(
  core: Core | Tx,
  work: (tx: Tx) => Promise<Result>,
): Promise<Result> {
  return transaction(forRevocations(core), async (tx) => {
    await takeLock(tx, "policy");
    return work(tx);
  });
}
