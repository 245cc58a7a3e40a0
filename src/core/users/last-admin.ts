import { and, eq, isNotNull, isNull, or, type SQL } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import type { Role } from "@/contract/users";
import type { Core } from "@/platform/core";
import { forRevocations } from "@/platform/db/priority";
import { users } from "@/platform/db/schema/users";
import { type Tx, takeLock, transaction } from "@/platform/db/transaction";
import { hasAccess } from "./records";

/** An admin who was invited and never signed in does not count. */
async function hasAdmin(core: Core, condition: SQL | undefined): Promise<boolean> {
  const canSignIn = or(isNotNull(users.passwordHash), isNotNull(users.lastSignInAt));
  const admins = await core.db
    .select({ id: users.id })
    .from(users)
    .where(and(eq(users.role, "admin"), condition, canSignIn))
    .limit(1);
  return admins.length > 0;
}

/** Whether an admin can sign in now. */
export function hasActiveAdmin(core: Core): Promise<boolean> {
  return hasAdmin(core, hasAccess(core.clock.now()));
}

/** Whether an admin can sign in and has no end date, so that time alone cannot remove the last. */
function hasPermanentAdmin(core: Core): Promise<boolean> {
  return hasAdmin(core, and(eq(users.active, true), isNull(users.endsAt)));
}

/** An admin may have an end date only while another admin has none. */
export async function assertNotLastAdminWithEndDate(
  tx: Tx,
  { role, endsAt }: { role: Role; endsAt?: Date | null },
): Promise<void> {
  if (role === "admin" && endsAt && !(await hasPermanentAdmin(tx))) throw new Refusal("last_admin");
}

export function lockAdmins(tx: Tx): Promise<void> {
  return takeLock(tx, "admins");
}

/** A transaction that is undone if it removes the last permanent admin. These run one at a time. */
export function transactionKeepingAnAdmin<Result>(
  core: Core,
  work: (tx: Tx) => Promise<Result>,
): Promise<Result> {
  return transaction(forRevocations(core), async (tx) => {
    await lockAdmins(tx);
    const hadAdmin = await hasPermanentAdmin(tx);
    const result = await work(tx);
    if (hadAdmin && !(await hasPermanentAdmin(tx))) throw new Refusal("last_admin");
    return result;
  });
}
