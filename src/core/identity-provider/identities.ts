import { and, asc, eq } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import type { Core } from "@/platform/core";
import { sha256 } from "@/platform/crypto";
import { isDuplicate } from "@/platform/db/errors";
import { identities } from "@/platform/db/schema/factors";
import type { Tx } from "@/platform/db/transaction";
import { GOOGLE, type Person } from "./claims";

type Identity = typeof identities.$inferSelect;
export type IdentitySummary = Omit<Identity, "userId" | "subject" | "provisional"> & {
  /** False for an identity at a provider that this server no longer uses. */
  usable: boolean;
};

/** An identity's id, made from its issuer and subject. Its email address is only a label. */
export function identityIdOf({ issuer, subject }: Pick<Person, "issuer" | "subject">): string {
  return sha256(JSON.stringify([issuer, subject]));
}

export async function findOwnerId(core: Core, id: string): Promise<string | undefined> {
  const [identity] = await core.db.select().from(identities).where(eq(identities.id, id));
  return identity?.userId;
}

/** Whether this is the configured issuer. The setting may differ by a last slash or by capitals. */
function isConfiguredIssuer(core: Core, issuer: string): boolean {
  const bare = (url: string): string => url.replace(/\/$/, "").toLowerCase();
  return core.config.oidc !== undefined && bare(core.config.oidc.issuer) === bare(issuer);
}

/** False without a provider, and for Google, which never asks for a new sign-in on request. */
export function canProviderReauthenticate(core: Core): boolean {
  return core.config.oidc !== undefined && !isConfiguredIssuer(core, GOOGLE);
}

export async function listIdentities(core: Core, userId: string): Promise<IdentitySummary[]> {
  const { id, issuer, email, createdAt, lastUsedAt } = identities;
  const rows = await core.db
    .select({ id, issuer, email, createdAt, lastUsedAt })
    .from(identities)
    .where(eq(identities.userId, userId))
    .orderBy(asc(createdAt), asc(id));
  return rows.map((row) => ({ ...row, usable: isConfiguredIssuer(core, row.issuer) }));
}

export async function hasUsableIdentity(core: Core, userId: string): Promise<boolean> {
  return (await listIdentities(core, userId)).some(({ usable }) => usable);
}

export async function insertIdentity(
  tx: Tx,
  userId: string,
  person: Person,
  { provisional } = { provisional: false },
): Promise<void> {
  const { issuer, subject, email } = person;
  await tx.db
    .insert(identities)
    .values({
      id: identityIdOf(person),
      userId,
      issuer,
      subject,
      email,
      provisional,
      createdAt: tx.clock.now(),
    })
    .catch((error: unknown) => {
      throw isDuplicate(error) ? new Refusal("identity_taken") : error;
    });
}

export async function markIdentityUsed(tx: Tx, person: Person): Promise<void> {
  await tx.db
    .update(identities)
    .set({ lastUsedAt: tx.clock.now(), email: person.email })
    .where(eq(identities.id, identityIdOf(person)));
}

export async function deleteIdentity(tx: Tx, userId: string, id: string): Promise<boolean> {
  const [{ affectedRows }] = await tx.db
    .delete(identities)
    .where(and(eq(identities.userId, userId), eq(identities.id, id)));
  return affectedRows > 0;
}
