import { and, eq, inArray, sql } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import type { RosterImportOptions, RosterSummary } from "@/contract/roster";
import { signInNameOf } from "@/contract/sign-in-names";
import { type Actor, type NewEvent, recordEvent, recordEvents } from "@/core/audit/record";
import { draftLink } from "@/core/links/links";
import { assertCanSendMail, canSendMail, queueMail } from "@/core/mail/outbox";
import { draftUser } from "@/core/users/create";
import { invitationMail } from "@/core/users/invitations";
import { discardProvisionalFactors } from "@/core/users/provisional-factors";
import type { Core } from "@/platform/core";
import { findDatabaseError, isDuplicate } from "@/platform/db/errors";
import { links, type UserRow, users } from "@/platform/db/schema/users";
import { type Tx, takeLock, transaction } from "@/platform/db/transaction";
import { decideOutcomes, type PersonOutcome } from "./outcomes";
import { inBatches } from "./pace";
import type { Person } from "./people";
import type { Roster } from "./read-table";

export type Invitation = { email: string; name: string; link: string; expiresAt: Date };

export type ImportedRoster = {
  summary: RosterSummary;
  /** How many of the new users are disabled, and how many are admins. */
  added: { disabled: number; admins: number };
  /** The only copy of the links that were not mailed. */
  invitations: Invitation[];
};

type ImportOptions = Pick<RosterImportOptions, "skipInvalid" | "invitations" | "reinvite"> & {
  /** The count starts again if the database makes the transaction start again. */
  onProgress?: (done: number) => void;
  /** Rolls the import back, up to the moment that it commits. */
  signal?: AbortSignal;
};

type Recipient = Pick<UserRow, "id" | "email" | "username" | "name" | "locale">;
type NewRow = Recipient & typeof users.$inferInsert & { active: boolean };

const BUSY_RETRY_SECONDS = 30;
const MAX_INSERT_ATTEMPTS = 5;

function draftRow(tx: Tx, person: Person): NewRow {
  const { active, passwordHash, locale = null } = person;
  return { ...draftUser(tx, person), active, passwordHash, locale };
}

/** Inserts the new users. If one was created meanwhile only that statement fails, so it retries. */
async function insertMissing(
  tx: Tx,
  batch: Person[],
): Promise<{ outcomes: PersonOutcome[]; rows: NewRow[] }> {
  for (let attempt = 1; ; attempt++) {
    const outcomes = await decideOutcomes(tx, batch);
    const rows = outcomes.filter(({ known }) => !known).map(({ person }) => draftRow(tx, person));
    try {
      if (rows.length > 0) await tx.db.insert(users).values(rows);
      return { outcomes, rows };
    } catch (error) {
      if (!isDuplicate(error) || attempt === MAX_INSERT_ATTEMPTS) throw error;
    }
  }
}

/**
 * Deletes the links of users who never signed in. It checks that again under their locks, because
 * inviting an account in use would reset its password.
 */
async function withdrawOldInvitations(tx: Tx, outcomes: PersonOutcome[]): Promise<Recipient[]> {
  const findWaiting = (all: PersonOutcome[]): Recipient[] =>
    all.flatMap(({ known, outcome }) => (known && outcome === "waiting" ? [known] : []));
  const ids = findWaiting(outcomes).map(({ id }) => id);
  if (ids.length === 0) return [];
  await tx.db
    .update(users)
    .set({ lockCount: sql`${users.lockCount} + 1` })
    .where(inArray(users.id, ids));
  const again = await decideOutcomes(
    tx,
    outcomes.map(({ person }) => person),
  );
  const waiting = findWaiting(again).filter(({ id }) => ids.includes(id));
  const owners = inArray(
    links.userId,
    waiting.map(({ id }) => id),
  );
  await tx.db.delete(links).where(and(owners, eq(links.purpose, "invitation")));
  return waiting;
}

async function inviteAll(tx: Tx, recipients: Recipient[], mailed: boolean): Promise<Invitation[]> {
  if (recipients.length === 0) return [];
  const drafts = recipients.map((to) => ({ to, ...draftLink(tx, "invitation", to.id) }));
  await tx.db.insert(links).values(drafts.map(({ row }) => row));
  if (mailed) {
    await queueMail(tx, ...drafts.map(({ to, path }) => invitationMail(to, path)));
    return [];
  }
  return drafts.map(({ to, path, row: { expiresAt } }) => ({
    email: signInNameOf(to),
    name: to.name,
    link: tx.config.appUrl + path,
    expiresAt,
  }));
}

async function importBatch(
  tx: Tx,
  actor: Actor,
  batch: Person[],
  reinvite: boolean,
  { summary, added, invitations }: ImportedRoster,
): Promise<void> {
  const { mailed } = summary;
  const { outcomes, rows } = await insertMissing(tx, batch);
  const waiting = reinvite ? await withdrawOldInvitations(tx, outcomes) : [];
  await discardProvisionalFactors(
    tx,
    actor,
    waiting.map(({ id }) => id),
  );
  const recipients = [...rows.filter((row) => row.active && !row.passwordHash), ...waiting];
  invitations.push(...(await inviteAll(tx, recipients, mailed)));
  await recordEvents(tx, [
    ...rows.map(
      (subject): NewEvent => ({
        kind: "user.created",
        actor,
        subject,
        details: { role: subject.role, imported: true },
      }),
    ),
    ...waiting.map(
      (subject): NewEvent => ({ kind: "invitation.created", actor, subject, details: { mailed } }),
    ),
  ]);
  summary.created += rows.length;
  added.disabled += rows.filter((row) => !row.active).length;
  added.admins += rows.filter((row) => row.role === "admin").length;
  summary.existing += batch.length - rows.length;
  summary.invited += recipients.length;
}

function refuseLongWait(error: unknown): never {
  if (findDatabaseError(error)?.code !== "ER_LOCK_WAIT_TIMEOUT") throw error;
  throw new Refusal("server_busy", { retryAfterSeconds: BUSY_RETRY_SECONDS });
}

/** Adds the people who are not here yet, all or none. It never writes to an existing user's details. */
export async function importRoster(
  core: Core,
  actor: Actor,
  { people, errors, problem, questions }: Roster,
  options: ImportOptions = {},
): Promise<ImportedRoster> {
  const { skipInvalid, reinvite = false, onProgress, signal } = options;
  const fault = problem ?? questions[0] ?? (skipInvalid ? undefined : errors[0]);
  if (fault) throw new Refusal("roster_invalid", { line: fault.line, cause: fault.reason });
  if (options.invitations === "mail") assertCanSendMail(core);
  const mailed = options.invitations !== "sheet" && canSendMail(core);

  return transaction(core, async (tx) => {
    await takeLock(tx, "roster import");
    const summary = { created: 0, existing: 0, skipped: errors.length, invited: 0, mailed };
    const result: ImportedRoster = { summary, added: { disabled: 0, admins: 0 }, invitations: [] };
    for (const batch of inBatches(people)) {
      await importBatch(tx, actor, batch, reinvite, result);
      onProgress?.(summary.created + summary.existing);
      signal?.throwIfAborted();
    }
    if (summary.created + summary.invited > 0) {
      await recordEvent(tx, { kind: "roster.imported", actor, details: summary });
    }
    return result;
  }).catch(refuseLongWait);
}
