import { eq, isNotNull, type SQL, sql } from "drizzle-orm";
import type { MySqlTable } from "drizzle-orm/mysql-core";
import type { KindWithDetails } from "@/contract/audit-kinds";
import type { UserPolicy } from "@/contract/policy";
import type { SecondFactorKind } from "@/contract/sign-in";
import type { User } from "@/contract/users";
import { type Actor, recordEvent } from "@/core/audit/record";
import { queueMail } from "@/core/mail/outbox";
import { isManager } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { compileLookup, KEYS } from "@/platform/db/lookup-query";
import { identities, passkeys, recoveryCodes, totpFactors } from "@/platform/db/schema/factors";
import { type UserRow, users } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

export type FactorCounts = Record<SecondFactorKind | "identity", number>;

function countOf(table: MySqlTable, also: SQL = sql`true`): SQL<number> {
  return sql`(select count(*) from ${table} where user_id = users.id and ${also})`;
}

const selectCounts = compileLookup(
  {
    totp: countOf(totpFactors, isNotNull(totpFactors.confirmedAt)),
    passkey: countOf(passkeys),
    recovery_code: countOf(recoveryCodes),
    identity: countOf(identities),
  },
  (db, fields) => db.select(fields).from(users).where(sql`${users.id} in ${KEYS}`),
);

export async function countFactors(core: Core, userId: string): Promise<FactorCounts> {
  const [counts] = await selectCounts(core.db, [userId]);
  return counts ?? { totp: 0, passkey: 0, recovery_code: 0, identity: 0 };
}

/** The kinds of second factor that the user has. Recovery codes alone do not count as one. */
export async function listSecondFactors(core: Core, userId: string): Promise<SecondFactorKind[]> {
  const counts = await countFactors(core, userId);
  if (counts.totp + counts.passkey === 0) return [];
  return (["totp", "passkey", "recovery_code"] as const).filter((kind) => counts[kind] > 0);
}

/** `admins` covers the managers of groups too, since they can reset other people's passwords. */
export async function mustHaveSecondFactor(
  core: Core,
  user: User,
  { requireSecondFactor }: UserPolicy,
): Promise<boolean> {
  if (requireSecondFactor !== "admins") return requireSecondFactor === "everyone";
  return user.role === "admin" || isManager(core, user.id);
}

export async function deleteFactors(
  tx: Tx,
  userId: string,
  { identitiesToo }: { identitiesToo: boolean },
): Promise<void> {
  for (const table of [
    totpFactors,
    recoveryCodes,
    passkeys,
    ...(identitiesToo ? [identities] : []),
  ]) {
    await tx.db.delete(table).where(eq(table.userId, userId));
  }
}

/** Audits a change to how a user signs in, and mails them about it. */
export async function reportFactorChange(
  tx: Tx,
  actor: Actor,
  user: UserRow,
  change: KindWithDetails<"factor.added" | "factor.removed" | "factor.recovery_codes_renewed">,
): Promise<void> {
  await recordEvent(tx, { ...change, actor, subject: user });
  await queueMail(tx, { to: user, template: "factorsChanged" });
}
