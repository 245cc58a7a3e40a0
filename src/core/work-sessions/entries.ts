import { and, eq, type SQL } from "drizzle-orm";
import type { Page, PageRequest } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import type { Core } from "@/platform/core";
import { newestFirst, timeCursor, toPage } from "@/platform/db/paging";
import type { workAlerts, workMarkers, workMessages } from "@/platform/db/schema/work-sessions";
import { noteFreedSpace } from "./quota";
import { isUnder, type Scope } from "./scope";
import { changeWorkSession, getWorkSession } from "./work-sessions";

/** Messages, markers and alerts are all entries: things that happened at a time. */
type EntryTable = typeof workMessages | typeof workMarkers | typeof workAlerts;
export type Entry<Table extends EntryTable> = Omit<Table["$inferSelect"], "arrival" | keyof Scope>;

/** Newest first. */
export async function listEntries<Table extends EntryTable>(
  core: Core,
  scope: Scope,
  table: Table,
  { cursor, limit, filter }: PageRequest & { filter?: SQL },
): Promise<Page<Entry<Table>>> {
  await getWorkSession(core, scope);
  const { where, order } = newestFirst(table.at, table.arrival, cursor);
  const rows = await core.db
    .select()
    .from(table as EntryTable)
    .where(and(isUnder(table, scope), filter, where))
    .orderBy(...order)
    .limit(limit + 1);
  const page = toPage(rows as Table["$inferSelect"][], limit, (row) =>
    timeCursor(row.at, row.arrival),
  );
  return {
    ...page,
    items: page.items.map(({ arrival, userId, workSessionId, ...entry }) => entry),
  };
}

export function deleteEntry(
  core: Core,
  scope: Scope,
  table: EntryTable,
  id: string,
): Promise<void> {
  return changeWorkSession(core, scope, async (tx) => {
    const [{ affectedRows }] = await tx.db
      .delete(table)
      .where(and(isUnder(table, scope), eq(table.id, id)));
    if (affectedRows === 0) throw new Refusal("not_found");
    await noteFreedSpace(tx, scope.userId);
  });
}
