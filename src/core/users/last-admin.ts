import { and, eq, isNotNull, or } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import type { Core } from "@/platform/core";
import { forRevocations } from "@/platform/db/priority";
import { users } from "@/platform/db/schema/users";
import { type Tx, takeLock, transaction } from "@/platform/db/transaction";

/** Whether an active admin can sign in. One who was invited and never signed in does not count. */
export async function hasActiveAdmin(core: Core): Promise<boolean> {
  const canSignIn = or(isNotNull(users.passwordHash), isNotNull(users.lastSignInAt));
  const admins = await core.db
    .select({ id: users.id })
    .from(users)
    .where(and(eq(users.role, "admin"), eq(users.active, true), canSignIn))
    .limit(1);
  return admins.length > 0;
}

export function lockAdmins(tx: Tx): Promise<void> {
  return takeLock(tx, "admins");
}

/** A transaction that is undone if it removes the last admin. These run one at a time. */
export function transactionKeepingAnAdmin<Result>(
  core: Core,
  work: (tx: Tx) => Promise<Result>,
): Promise<Result> {
  return transaction(forRevocations(core), async (tx) => {
    await lockAdmins(tx);
    const hadAdmin = await hasActiveAdmin(tx);
    const result = await work(tx);
    if (hadAdmin && !(await hasActiveAdmin(tx))) throw new Refusal("last_admin");
    return result;
  });
}
