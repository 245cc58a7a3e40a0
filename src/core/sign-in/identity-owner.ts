import { recordEvent } from "@/core/audit/record";
import { reportFactorChange } from "@/core/factors/factors";
import { findTrustedEmail, type Person } from "@/core/identity-provider/claims";
import {
  findOwnerId,
  identityIdOf,
  insertIdentity,
  listIdentities,
} from "@/core/identity-provider/identities";
import { requireProvider } from "@/core/identity-provider/provider";
import { deleteAllLinksOf } from "@/core/links/links";
import { insertUser } from "@/core/users/create";
import { tryLockUser } from "@/core/users/records";
import type { Client } from "@/platform/client";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import { findSignInRefusal } from "./steps";

/** Locks the user that the person may sign in as. It links or creates one where that is allowed. */
export async function lockIdentityOwner(
  tx: Tx,
  person: Person,
  client: Client,
): Promise<UserRow | undefined> {
  const { allowedDomains, createUsers } = requireProvider(tx);
  const identityId = identityIdOf(person);
  const ownerId = await findOwnerId(tx, identityId);
  if (ownerId) {
    const owner = await tryLockUser(tx, { id: ownerId });
    // Read again under the lock, so that an identity which was unlinked meanwhile cannot sign in.
    return (await findOwnerId(tx, identityId)) === ownerId ? owner : undefined;
  }

  const email = findTrustedEmail(person, allowedDomains);
  if (!email) return undefined;
  const user = await tryLockUser(tx, { email });
  if (user) return linkByEmail(tx, user, person, client);
  return createUsers ? createUserForIdentity(tx, email, person, client) : undefined;
}

async function linkByEmail(
  tx: Tx,
  user: UserRow,
  person: Person,
  client: Client,
): Promise<UserRow | undefined> {
  // A parallel sign-in may have linked it while this one waited for the lock.
  if ((await findOwnerId(tx, identityIdOf(person))) === user.id) return user;
  if (user.role === "admin") return undefined;
  // A second subject at this issuer is someone else, who has inherited the email address.
  const linked = await listIdentities(tx, user.id);
  if (linked.some(({ issuer }) => issuer === person.issuer)) return undefined;
  // The pipeline will refuse this user, and a refused sign-in must leave no link behind.
  if (findSignInRefusal(user, "oidc", tx.clock.now())) return user;
  await insertIdentity(tx, user.id, person, { provisional: true });
  // An invitation that stayed open would be a second way into an account that is now in use.
  if (!user.passwordHash) await deleteAllLinksOf(tx, user.id);
  await reportFactorChange(tx, { client }, user, {
    kind: "factor.added",
    details: { factor: "identity" },
  });
  return user;
}

async function createUserForIdentity(
  tx: Tx,
  email: string,
  person: Person,
  client: Client,
): Promise<UserRow> {
  const name = person.name ?? email.slice(0, email.indexOf("@")).slice(0, 64);
  const { givenName, familyName } = person;
  const subject = await insertUser(
    tx,
    { client },
    { email, name, givenName, familyName, role: "user" },
  );
  await insertIdentity(tx, subject.id, person);
  const details = { factor: "identity" } as const;
  await recordEvent(tx, { kind: "factor.added", actor: { client }, subject, details });
  return subject;
}
