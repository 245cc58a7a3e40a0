import {
  cascadeInBatches,
  cascadeOnce,
  type ForeignKey,
  followsDeletion,
  hasRows,
  listForeignKeys,
} from "./cascade";
import type { Queryable } from "./pool";

// A deleted user's row goes at once, so no list or lookup has to leave it out. The rows that
// referred to it follow in batches, and `deleted_users` holds the id until the last has gone.
// This is plain SQL, because a migration also runs it, on an older schema.

function keysToUsers(schema: ForeignKey[]): ForeignKey[] {
  return schema.filter(({ parent, parentColumns }) => {
    return parent === "users" && parentColumns.join() === "id";
  });
}

/** Call it in a transaction. Its time does not depend on how much the user has stored. */
export async function deleteUserRow(
  tx: Queryable,
  schema: ForeignKey[],
  id: string,
): Promise<void> {
  for (const key of keysToUsers(schema)) {
    if (followsDeletion(key)) {
      // Small tables go now: a linked identity or a passkey must be free for a new account.
      const hasChildren = schema.some(({ parent }) => parent === key.table);
      if (!hasChildren || key.onDelete === "SET NULL") await cascadeOnce(tx, key, [[id]]);
    } else if (await hasRows(tx, key, [[id]])) {
      throw new Error(`a foreign key of ${key.table} forbids deleting the user`);
    }
  }
  await tx.query({ sql: "INSERT INTO deleted_users (id) VALUES (?)" }, [id]);
  // Without the checks, nothing cascades.
  await tx.query({ sql: "SET SESSION foreign_key_checks = 0" });
  try {
    await tx.query({ sql: "DELETE FROM users WHERE id = ?" }, [id]);
  } finally {
    await tx.query({ sql: "SET SESSION foreign_key_checks = 1" });
  }
}

/** Asks `shouldStop` after each full batch. Returns whether the last row has gone. */
export async function removeUserData(
  db: Queryable,
  schema: ForeignKey[],
  id: string,
  shouldStop: () => boolean,
): Promise<boolean> {
  for (const key of keysToUsers(schema).filter(followsDeletion)) {
    for await (const _ of cascadeInBatches(db, schema, key, [[id]])) if (shouldStop()) return false;
  }
  await db.query({ sql: "DELETE FROM deleted_users WHERE id = ?" }, [id]);
  return true;
}

/** Finishes every deletion that was begun, and returns how many. Nodes may run it at once. */
export async function finishUserDeletions(db: Queryable, stop?: AbortSignal): Promise<number> {
  const [rows] = await db.query({ sql: "SELECT id FROM deleted_users" });
  const pending = rows as Array<{ id: string }>;
  if (pending.length === 0) return 0;
  const schema = await listForeignKeys(db);
  const failures: unknown[] = [];
  let finished = 0;
  for (const { id } of pending) {
    if (stop?.aborted) break;
    try {
      if (await removeUserData(db, schema, id, () => stop?.aborted ?? false)) finished++;
    } catch (error) {
      // One user's rows must not keep those of the others from going.
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
  return finished;
}
