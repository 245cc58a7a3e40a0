import { inArray } from "drizzle-orm";
import type { RosterOutcome } from "@/contract/roster";
import type { Core } from "@/platform/core";
import { type UserRow, users } from "@/platform/db/schema/users";
import { emailSpellings } from "@/platform/email-spellings";
import type { Person } from "./people";

type KnownUser = Pick<
  UserRow,
  "id" | "email" | "username" | "name" | "locale" | "active" | "passwordHash" | "lastSignInAt"
>;
export type PersonOutcome = { person: Person; outcome: RosterOutcome; known?: KnownUser };

function decideOutcome(person: Person, known?: KnownUser): RosterOutcome {
  if (known)
    return known.active && !known.passwordHash && !known.lastSignInAt ? "waiting" : "existing";
  if (!person.active) return "disabled";
  return person.passwordHash ? "keeps_password" : "invited";
}

/** Says what an import does with each person of a batch, given who is here already. */
export async function decideOutcomes(core: Core, batch: Person[]): Promise<PersonOutcome[]> {
  const { id, email, username, name, locale, active, passwordHash, lastSignInAt } = users;
  const rows = await core.db
    .select({ id, email, username, name, locale, active, passwordHash, lastSignInAt })
    .from(users)
    .where(
      inArray(
        email,
        batch.flatMap((person) => emailSpellings(person.email)),
      ),
    );
  const byEmail = new Map(rows.map((row) => [row.email, row]));
  return batch.map((person) => {
    const known = emailSpellings(person.email)
      .map((spelling) => byEmail.get(spelling))
      .find(Boolean);
    return { person, known, outcome: decideOutcome(person, known) };
  });
}
