import { and, count, eq, inArray, isNotNull, isNull, ne, or, type SQL, sql } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { signInNameOf } from "@/contract/sign-in-names";
import { normaliseEmail } from "@/contract/users";
import { findUser } from "@/core/users/records";
import type { Core } from "@/platform/core";
import { allOf } from "@/platform/db/conditions";
import { compileRowLookup } from "@/platform/db/lookup-query";
import { groupMembers } from "@/platform/db/schema/groups";
import { type DirectoryUserRow, directoryUsers } from "@/platform/db/schema/scim";
import { type UserRow, users } from "@/platform/db/schema/users";
import { emailSpellings } from "@/platform/email-spellings";
import type { Comparison } from "./filter";
import { compareColumn, compileFilter, type Found, readPage, type Search } from "./filter-sql";
import { toPathName } from "./schemas";
import { type DirectoryUser, toUserNameKey } from "./user-fields";

export const OWNED_USER = eq(directoryUsers.userId, users.id);

/**
 * SCIM lists everyone but those whom the directory has removed, and admins whom it never owned. One
 * who became an admin later stays, so that a refusal to disable them is not mistaken for success.
 */
export const IS_LISTED_USER = allOf(
  isNull(directoryUsers.removedAt),
  or(ne(users.role, "admin"), isNotNull(directoryUsers.userId)),
);

function isListed({ user, owned }: DirectoryUser): boolean {
  return owned ? !owned.removedAt : user.role !== "admin";
}

const selectOwnedById = compileRowLookup(directoryUsers, directoryUsers.userId);
const selectOwnedByName = compileRowLookup(directoryUsers, directoryUsers.userNameKey);

export async function findOwned(core: Core, userId: string): Promise<DirectoryUserRow | null> {
  return (await selectOwnedById(core.db, [userId]))[0] ?? null;
}

async function findListed(core: Core, user?: UserRow): Promise<DirectoryUser | undefined> {
  const found = user && { user, owned: await findOwned(core, user.id) };
  return found && isListed(found) ? found : undefined;
}

export async function getDirectoryUser(core: Core, id: string): Promise<DirectoryUser> {
  const found = await findListed(core, await findUser(core, { id }));
  if (!found) throw new Refusal("not_found");
  return found;
}

/** The `userName` of someone whom the directory does not own yet is their sign-in name. */
async function findByUserName(core: Core, userName: string): Promise<DirectoryUser[]> {
  const key = toUserNameKey(userName);
  const [owned] = await selectOwnedByName(core.db, [key]);
  const user = await findUser(core, owned ? { id: owned.userId } : { signInName: userName });
  if (owned) return user ? [{ user, owned }] : [];
  const found = await findListed(core, user);
  const isNamedSo = user && emailSpellings(userName).includes(signInNameOf(user));
  return found && !found.owned && isNamedSo ? [found] : [];
}

/** An attribute that Portero only keeps. It has no index. */
function compareStored(comparison: Comparison): SQL | undefined {
  const { path } = comparison;
  if (path.some(({ multiValued, mutability }) => multiValued || mutability === "readOnly")) {
    return undefined;
  }
  const jsonPath = `$${path.map(({ name }) => `."${name}"`).join("")}`;
  const value = sql`lower(json_unquote(json_extract(${directoryUsers.attributes}, ${jsonPath})))`;
  return compareColumn(value, comparison, (text) => text.toLowerCase());
}

async function compileComparison(core: Core, comparison: Comparison): Promise<SQL | undefined> {
  const equalTo = comparison.op === "eq" ? String(comparison.value) : undefined;
  switch (toPathName(comparison.path)) {
    case "id":
      return compareColumn(users.id, comparison);
    case "externalId":
      return compareColumn(directoryUsers.externalId, comparison);
    case "userName": {
      const key = sql`coalesce(${directoryUsers.userNameKey}, ${users.signInName})`;
      if (equalTo === undefined) return compareColumn(key, comparison, toUserNameKey);
      const ids = (await findByUserName(core, equalTo)).map(({ user }) => user.id);
      return inArray(users.id, ids);
    }
    case "displayName":
      return compareColumn(users.name, comparison);
    case "name.givenName":
      return compareColumn(users.givenName, comparison);
    case "name.familyName":
      return compareColumn(users.familyName, comparison);
    case "active":
      return compareColumn(users.active, comparison);
    // A search sees the one email address that Portero uses, as the primary one for work.
    case "emails.value":
      if (equalTo !== undefined) return inArray(users.email, emailSpellings(equalTo));
      return compareColumn(users.email, comparison, normaliseEmail);
    case "emails.type":
      return and(isNotNull(users.email), compareColumn(sql`'work'`, comparison, normaliseEmail));
    case "emails.primary":
      return and(isNotNull(users.email), compareColumn(sql`true`, comparison));
    case "groups.value": {
      const members = core.db.select({ id: groupMembers.userId }).from(groupMembers);
      return inArray(users.id, members.where(compareColumn(groupMembers.groupId, comparison)));
    }
    default:
      return compareStored(comparison);
  }
}

/** In order of id, which no change of a user moves. */
export async function searchUsers(core: Core, search: Search): Promise<Found<DirectoryUser>> {
  const { filter, offset } = search;
  // A sync asks this once for each person.
  if (filter?.op === "eq" && toPathName(filter.path) === "userName") {
    const found = await findByUserName(core, String(filter.value));
    return { total: found.length, items: found.slice(offset, offset + search.count) };
  }
  const matches = await compileFilter(filter, (comparison) => compileComparison(core, comparison));
  const where = and(IS_LISTED_USER, matches);
  return readPage(
    search,
    () =>
      core.db
        .select({ user: users, owned: directoryUsers })
        .from(users)
        .leftJoin(directoryUsers, OWNED_USER)
        .where(where)
        .orderBy(users.id)
        .limit(search.count)
        .offset(offset),
    () =>
      core.db
        .select({ total: count() })
        .from(users)
        .leftJoin(directoryUsers, OWNED_USER)
        .where(where),
  );
}
