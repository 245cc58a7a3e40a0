import type { UserFilter } from "@/contract/admin-users";
import { type Actor, recordEvent } from "@/core/audit/record";
import { listUsers } from "@/core/users/list";
import type { Core } from "@/platform/core";
import { walkPages } from "@/platform/db/paging";
import { transaction } from "@/platform/db/transaction";
import { type Cell, toCsv } from "@/platform/spreadsheet";
import type { Invitation } from "./import-roster";
import { createPacer } from "./pace";

type Separator = "," | ";";

/** The first five are headings that the import knows. It ignores the other two. */
const USER_HEADINGS = [
  "email",
  "name",
  "role",
  "status",
  "language",
  "created_at",
  "last_sign_in_at",
];

async function* listUserRows(core: Core, filter: UserFilter): AsyncIterable<Cell[]> {
  const users = walkPages((page) => listUsers(core, { ...filter, ...page }));
  for await (const { email, name, role, active, locale, createdAt, lastSignInAt } of users) {
    const times = [createdAt.toISOString(), lastSignInAt?.toISOString() ?? null];
    yield [email, name, role, active ? "active" : "disabled", locale, ...times];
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
  yield* toCsv(USER_HEADINGS, listUserRows(core, filter), separator);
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
