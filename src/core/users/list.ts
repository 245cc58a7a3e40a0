import { and, asc, eq, gt, inArray, isNull, like, lte, or, type SQL, sql } from "drizzle-orm";
import type { UserFilter } from "@/contract/admin-users";
import type { Page, PageRequest } from "@/contract/paging";
import { signInNameOf } from "@/contract/sign-in-names";
import { normaliseEmail } from "@/contract/users";
import type { Core } from "@/platform/core";
import { containing, startingWith, toPage } from "@/platform/db/paging";
import { groupMembers } from "@/platform/db/schema/groups";
import { type UserRow, users } from "@/platform/db/schema/users";
import { emailSpellings } from "@/platform/email-spellings";
import { type ListedUser, toListedUser } from "./records";

/** Up to this many users, searching inside every name and email address is quick enough. */
export const MAX_SCANNED_USERS = 50_000;

const NAME_INDEXES = [
  [users.name, "users_name"],
  [users.nameAfterFirstWord, "users_name_after_first_word"],
  [users.familyName, "users_family_name"],
  [users.nameLastWord, "users_name_last_word"],
] as const;

async function isTooLargeToScan(core: Core): Promise<boolean> {
  const beyond = await core.db
    .select({ one: sql`1` })
    .from(users)
    .limit(1)
    .offset(MAX_SCANNED_USERS);
  return beyond.length > 0;
}

export function isMemberOf(core: Core, groupId: string): SQL {
  const members = core.db
    .select({ id: groupMembers.userId })
    .from(groupMembers)
    .where(eq(groupMembers.groupId, groupId));
  return inArray(users.id, members);
}

function matchExpired(expired: boolean, now: Date): SQL | undefined {
  if (!expired) return or(isNull(users.endsAt), gt(users.endsAt, now));
  // The first condition is always true. It lets the index `users_end` find the rows.
  return and(inArray(users.isEndRecorded, [false, true]), lte(users.endsAt, now));
}

export function matchInside(search: string): SQL | undefined {
  return or(
    ...emailSpellings(normaliseEmail(search)).map((text) => like(users.email, containing(text))),
    like(users.username, containing(normaliseEmail(search))),
    ...[users.name, users.givenName, users.familyName].map((name) =>
      like(name, containing(search)),
    ),
  );
}

/** Takes the first matches of each index. One query with OR would read every row that matches. */
async function matchBeginnings(
  core: Core,
  search: string,
  filter: SQL | undefined,
  limit: number,
): Promise<SQL> {
  const lookups = [
    ...emailSpellings(normaliseEmail(search)).map(
      (text) => [like(users.signInName, startingWith(text)), "users_sign_in_name"] as const,
    ),
    [like(users.username, startingWith(normaliseEmail(search))), "users_username_unique"] as const,
    ...NAME_INDEXES.map(([column, index]) => [like(column, startingWith(search)), index] as const),
  ];
  const found = await Promise.all(
    lookups.map(([match, forceIndex]) =>
      core.db
        .select({ id: users.id })
        .from(users, { forceIndex })
        .where(and(match, filter))
        .orderBy(asc(users.signInName))
        .limit(limit),
    ),
  );
  return inArray(
    users.id,
    found.flat().map(({ id }) => id),
  );
}

/**
 * Users in order of sign-in name. `beginningsOnly` says that the search did not look inside words.
 */
export async function listUserRows(
  core: Core,
  { search, thorough, role, active, expired, groupId, cursor, limit }: UserFilter & PageRequest,
): Promise<Page<UserRow> & { beginningsOnly?: true }> {
  const filter = and(
    cursor ? gt(users.signInName, cursor) : undefined,
    role && eq(users.role, role),
    active === undefined ? undefined : eq(users.active, active),
    expired === undefined ? undefined : matchExpired(expired, core.clock.now()),
    groupId ? isMemberOf(core, groupId) : undefined,
  );
  const byIndex = search && !thorough && (await isTooLargeToScan(core));
  const where = byIndex
    ? await matchBeginnings(core, search, filter, limit + 1)
    : and(filter, search ? matchInside(search) : undefined);
  const rows = await core.db
    .select()
    .from(users)
    .where(where)
    .orderBy(asc(users.signInName))
    .limit(limit + 1);
  const page = toPage(rows, limit, signInNameOf);
  return byIndex ? { ...page, beginningsOnly: true } : page;
}

export async function listUsers(
  core: Core,
  request: UserFilter & PageRequest,
): Promise<Page<ListedUser> & { beginningsOnly?: true }> {
  const page = await listUserRows(core, request);
  return { ...page, items: page.items.map(toListedUser) };
}
