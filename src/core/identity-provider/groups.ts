import { groupNamesOf, NO_GROUPS } from "@/contract/groups";
import { changeMemberships } from "@/core/groups/change-memberships";
import { groupsTransaction, toNameKey } from "@/core/groups/records";
import { getUser } from "@/core/users/records";
import type { Client } from "@/platform/client";
import type { UserRow } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";
import type { Person } from "./claims";
import { requireProvider } from "./provider";

/**
 * Makes a locked user's place in each mapped group follow the provider's claim, and returns the user
 * as they are then. Other groups are left alone.
 */
export async function applyGroupsClaim(
  tx: Tx,
  user: UserRow,
  { groups: values }: Person,
  client: Client,
): Promise<UserRow> {
  const mappings = requireProvider(tx).groups?.mappings;
  if (!mappings) return user;
  if (!values) {
    tx.log.warn({ userId: user.id }, "the identity provider withheld the groups: none was changed");
    return user;
  }
  const wanted = new Set(
    mappings.filter(({ value }) => values.includes(value)).map(({ name }) => toNameKey(name)),
  );
  const present = new Set(groupNamesOf(user.groups ?? NO_GROUPS).map(toNameKey));
  const mapped = [...new Map(mappings.map(({ name }) => [toNameKey(name), name]))];
  const listOnlyIn = (keys: Set<string>, others: Set<string>): string[] =>
    mapped.filter(([key]) => keys.has(key) && !others.has(key)).map(([, name]) => name);
  const change = { user, joins: listOnlyIn(wanted, present), leaves: listOnlyIn(present, wanted) };
  // Most sign-ins change nothing, and so do not queue for the lock that all groups share.
  if (change.joins.length + change.leaves.length === 0) return user;
  await groupsTransaction(tx, () => changeMemberships(tx, { client, byProvider: true }, [change]));
  return getUser(tx, { id: user.id });
}
