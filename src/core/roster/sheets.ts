import type { UserFilter } from "@/contract/admin-users";
import { groupNamesOf, NO_GROUPS } from "@/contract/groups";
import { type Actor, recordEvent } from "@/core/audit/record";
import { listUserRows } from "@/core/users/list";
import type { Core } from "@/platform/core";
import { walkPages } from "@/platform/db/paging";
import { transaction } from "@/platform/db/transaction";
import { type Cell, toCsv } from "@/platform/spreadsheet";
import { joinGroupList } from "./group-lists";
import type { Invitation } from "./invitations";
import { createPacer } from "./pace";

type Separator = "," | ";";

/** The import reads all but the two times. New columns go last, since scripts may count them. */
const USER_HEADINGS = [
  "email",
  "name",
  "role",
  "status",
  "language",
  "created_at",
  "last_sign_in_at",
  "username",
  "given_name",
  "family_name",
  "groups",
  "ends_at",
];

async function* listUserCells(core: Core, filter: UserFilter): AsyncIterable<Cell[]> {
  for await (const user of walkPages((page) => listUserRows(core, { ...filter, ...page }))) {
    yield [
      user.email,
      user.name,
      user.role,
      user.active ? "active" : "disabled",
      user.locale,
      user.createdAt.toISOString(),
      user.lastSignInAt?.toISOString() ?? null,
      user.username,
      user.givenName,
      user.familyName,
      joinGroupList(groupNamesOf(user.groups ?? NO_GROUPS)),
      user.endsAt?.toISOString() ?? null,
    ];
  }
}

/** Every user who matches, as CSV. The export is on record before its first byte leaves. */
export async function* exportUsers(
  core: Core,
  actor: Actor,
  filter: UserFilter,
  separator: Separator,
): AsyncIterable<string> {
  await transaction(core, (tx) =>
    recordEvent(tx, { kind: "roster.exported", actor, details: filter }),
  );
  yield* toCsv(USER_HEADINGS, listUserCells(core, filter), separator);
}

export async function* writeInvitationSheet(
  invitations: Invitation[],
  separator: Separator,
): AsyncIterable<string> {
  function* listRows(): Iterable<Cell[]> {
    for (const { email, name, link, expiresAt } of invitations)
      yield [email, name, link, expiresAt.toISOString()];
  }
  const pace = createPacer();
  for await (const text of toCsv(["email", "name", "link", "expires_at"], listRows(), separator)) {
    yield text;
    await pace();
  }
}
