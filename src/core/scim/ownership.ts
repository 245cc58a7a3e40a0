import { inArray } from "drizzle-orm";
import type { ScimObject } from "@/contract/scim";
import type { Core } from "@/platform/core";
import { type DirectoryGroupRow, directoryGroups, directoryUsers } from "@/platform/db/schema/scim";
import { findOwned } from "./find-users";

/** Null for a user or group that no directory has written. */
export type Ownership = Omit<DirectoryGroupRow, "groupId"> | null;

const TABLES = {
  users: { table: directoryUsers, id: directoryUsers.userId },
  groups: { table: directoryGroups, id: directoryGroups.groupId },
};

/** Adds to each user or group whether a directory owns it. */
export async function withOwnership<Item extends { id: string }>(
  core: Core,
  of: keyof typeof TABLES,
  items: Item[],
): Promise<Array<Item & { directory: Ownership }>> {
  const { table, id } = TABLES[of];
  const { externalId, updatedAt, removedAt } = table;
  const ids = items.map((item) => item.id);
  const rows = await core.db
    .select({ id, externalId, updatedAt, removedAt })
    .from(table)
    .where(inArray(id, ids));
  const byId = new Map(rows.map((row) => [row.id, row]));
  return items.map((item) => ({ ...item, directory: byId.get(item.id) ?? null }));
}

export async function readOwnership(
  core: Core,
  of: keyof typeof TABLES,
  id: string,
): Promise<Ownership> {
  return (await withOwnership(core, of, [{ id }]))[0]?.directory ?? null;
}

/** What a directory has sent about the user, for their download. */
export async function* exportOwnAttributes(
  core: Core,
  userId: string,
): AsyncIterable<{ attributes: ScimObject; updatedAt: Date }> {
  const owned = await findOwned(core, userId);
  if (owned) yield owned;
}
