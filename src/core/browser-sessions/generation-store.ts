import { eq, inArray } from "drizzle-orm";
import { createBatcher } from "@/platform/batcher";
import { type Core, perNode } from "@/platform/core";
import { forChecks } from "@/platform/db/priority";
import { appPasses } from "@/platform/db/schema/apps";
import { browserSessions, type Generations } from "@/platform/db/schema/browser-sessions";
import { type Tx, transaction } from "@/platform/db/transaction";

const TABLES = { session: browserSessions, pass: appPasses };

/** The row behind a cookie, as the check of that cookie read it. */
export type CookieRow = { kind: keyof typeof TABLES; id: number; generations: Generations | null };

/** Gives the new state, or nothing to leave it. It may be called more than once. */
type Change = (stored: Generations | null) => Generations | undefined;
type RowChange = { id: number; change: Change };

/** Applies the changes in order, under the rows' locks. A row that is gone is left out. */
export async function applyGenerationChanges(
  tx: Tx,
  kind: CookieRow["kind"],
  changes: RowChange[],
): Promise<void> {
  const table = TABLES[kind];
  const ids = changes.map(({ id }) => id);
  const rows = await tx.db
    .select({ id: table.id, generations: table.generations })
    .from(table)
    .where(inArray(table.id, ids))
    .for("update");
  const states = new Map(rows.map(({ id, generations }) => [id, generations]));
  for (const { id, change } of changes) {
    const stored = states.get(id);
    if (stored !== undefined) states.set(id, change(stored) ?? stored);
  }
  for (const { id, generations: before } of rows) {
    const generations = states.get(id);
    if (generations !== before)
      await tx.db.update(table).set({ generations }).where(eq(table.id, id));
  }
}

function changeBatcher(kind: CookieRow["kind"]): (core: Core) => (row: RowChange) => Promise<void> {
  return perNode((core) =>
    createBatcher(async (changes: RowChange[]) => {
      await transaction(forChecks(core), (tx) => applyGenerationChanges(tx, kind, changes));
      return changes.map(() => undefined);
    }),
  );
}

const BATCHERS = { session: changeBatcher("session"), pass: changeBatcher("pass") };

/** Changes one row's generations. Changes that arrive together share one transaction. */
export function changeGenerations(core: Core, row: CookieRow, change: Change): Promise<void> {
  return BATCHERS[row.kind](core)({ id: row.id, change });
}
