import { inArray } from "drizzle-orm";
import type { RosterOutcome, RowError } from "@/contract/roster";
import { signInNameOf } from "@/contract/sign-in-names";
import { accessStateOf } from "@/contract/users";
import type { Core } from "@/platform/core";
import { type UserRow, users } from "@/platform/db/schema/users";
import { emailSpellings } from "@/platform/email-spellings";
import { inBatches } from "@/platform/in-batches";
import type { Person } from "./people";
import { countGroups, type Roster } from "./read-table";

const KNOWN_COLUMNS = {
  id: users.id,
  email: users.email,
  username: users.username,
  name: users.name,
  givenName: users.givenName,
  familyName: users.familyName,
  role: users.role,
  locale: users.locale,
  active: users.active,
  endsAt: users.endsAt,
  groups: users.groups,
  passwordHash: users.passwordHash,
  lastSignInAt: users.lastSignInAt,
};

export type KnownUser = Pick<UserRow, keyof typeof KNOWN_COLUMNS>;
export type PersonOutcome = {
  person: Person;
  outcome: RosterOutcome;
  known?: KnownUser;
  /** Another user who has the row's user name, which makes it a bad row. */
  rival?: KnownUser;
};

function decideOutcome(person: Person, now: Date, known?: KnownUser): RosterOutcome {
  if (known) {
    const isUnused = !known.passwordHash && !known.lastSignInAt;
    return isUnused && accessStateOf(known, now) === "active" ? "waiting" : "existing";
  }
  if (!person.active) return "disabled";
  if (person.endsAt && person.endsAt <= now) return "ended";
  return person.passwordHash ? "keeps_password" : "invited";
}

function listSpellings({ email }: Person): string[] {
  return email ? emailSpellings(email) : [];
}

/**
 * Says what an import does with each person of a batch, given who is here already. A row is the user
 * with its email address. Failing that it is the one with its user name, unless both have an email
 * address: those differ, so they may be two people.
 */
export async function decideOutcomes(core: Core, batch: Person[]): Promise<PersonOutcome[]> {
  const emails = batch.flatMap(listSpellings);
  const usernames = batch.flatMap(({ username }) => username ?? []);
  // One query with OR could be answered by reading the whole table.
  const rows: KnownUser[] = [];
  for (const [column, values] of [
    [users.email, emails],
    [users.username, usernames],
  ] as const) {
    if (values.length === 0) continue;
    rows.push(...(await core.db.select(KNOWN_COLUMNS).from(users).where(inArray(column, values))));
  }
  const byEmail = new Map(rows.map((row) => [row.email, row]));
  const byUsername = new Map(rows.map((row) => [row.username, row]));
  const now = core.clock.now();
  return batch.map((person) => {
    const mailed = listSpellings(person)
      .map((spelling) => byEmail.get(spelling))
      .find(Boolean);
    const named = person.username ? byUsername.get(person.username) : undefined;
    const known = mailed ?? (person.email && named?.email ? undefined : named);
    const rival = named?.id === known?.id ? undefined : named;
    return { person, known, rival, outcome: decideOutcome(person, now, known) };
  });
}

/** Makes bad rows of those that have someone else's user name, or are the same user as an earlier one. */
export async function setAsideConflicts(core: Core, roster: Roster): Promise<Roster> {
  if (!roster.people.some(({ username }) => username)) return roster;
  const people: Person[] = [];
  const errors: RowError[] = [...roster.errors];
  const firstLines = new Map<string, number>();
  for (const batch of inBatches(roster.people)) {
    for (const { person, known, rival } of await decideOutcomes(core, batch)) {
      const { line } = person;
      const firstLine = known && firstLines.get(known.id);
      if (rival)
        errors.push({
          line,
          reason: "username_taken",
          value: `${rival.name} (${signInNameOf(rival)})`,
        });
      else if (firstLine) errors.push({ line, reason: "duplicate_user", value: String(firstLine) });
      else people.push(person);
      if (known && !rival && !firstLine) firstLines.set(known.id, line);
    }
  }
  errors.sort((a, b) => a.line - b.line);
  return { ...roster, people, errors, groups: countGroups(people) };
}
