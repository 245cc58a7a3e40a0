import { sql } from "drizzle-orm";
import type { Core } from "@/platform/core";
import { type Db, runTransaction } from "./client";
import { locks } from "./schema/system";

/** A function that takes a `Tx` must be called inside a transaction. */
export type Tx = Core & { afterCommit(action: () => void): void };

/**
 * Runs `work` in a transaction, or in the one that is open. It is run again after a conflict or a
 * lost connection, so it must only touch the database.
 */
export async function transaction<Result>(
  core: Core | Tx,
  work: (tx: Tx) => Promise<Result>,
): Promise<Result> {
  if ("afterCommit" in core) return work(core);
  let actions: Array<() => void> = [];
  const attempt = (db: Db): Promise<Result> => {
    actions = [];
    return work({ ...core, db, afterCommit: (action) => actions.push(action) });
  };
  const result = await runTransaction(core.pool, attempt, core.priority);
  for (const action of actions) action();
  return result;
}

/**
 * Takes a named lock until the transaction ends. It writes a row, as only writes cross Galera
 * nodes.
 */
export async function takeLock(tx: Tx, name: string): Promise<void> {
  await tx.db
    .insert(locks)
    .values({ name })
    .onDuplicateKeyUpdate({ set: { lockCount: sql`${locks.lockCount} + 1` } });
}
