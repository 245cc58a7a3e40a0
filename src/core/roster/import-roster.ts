import { Refusal } from "@/contract/reasons";
import type { RosterImportOptions, RosterRemark, RosterSummary } from "@/contract/roster";
import type { SyncPreview } from "@/contract/roster-sync";
import { type Actor, type NewEvent, recordEvent, recordEvents } from "@/core/audit/record";
import { changeMemberships, type MembershipChange } from "@/core/groups/change-memberships";
import { groupsTransaction } from "@/core/groups/records";
import { assertCanSendMail, canSendMail } from "@/core/mail/outbox";
import { draftUser } from "@/core/users/create";
import { assertNotLastAdminWithEndDate } from "@/core/users/last-admin";
import { discardProvisionalFactors } from "@/core/users/provisional-factors";
import type { Core } from "@/platform/core";
import { findDatabaseError, isDuplicate } from "@/platform/db/errors";
import { users } from "@/platform/db/schema/users";
import { type Tx, takeLock, transaction } from "@/platform/db/transaction";
import { inBatches } from "@/platform/in-batches";
import { type Invitation, inviteAll, type Recipient, withdrawOldInvitations } from "./invitations";
import { decideOutcomes, type PersonOutcome, setAsideConflicts } from "./outcomes";
import type { Person } from "./people";
import type { Roster } from "./read-table";
import { planSync, type SyncPlan } from "./sync-plan";
import { syncUsers } from "./sync-users";

export type ImportedRoster = {
  summary: RosterSummary;
  /** How many of the new users are disabled, are past their end date, and are admins. */
  added: { disabled: number; ended: number; admins: number };
  /** The only copy of the links that were not mailed. */
  invitations: Invitation[];
  sync?: SyncPreview;
};

export type ImportOptions = Pick<
  RosterImportOptions,
  | "skipInvalid"
  | "invitations"
  | "reinvite"
  | "sync"
  | "disableUnlisted"
  | "confirmDisable"
  | "previewDigest"
> & {
  /** The count starts again if the database makes the transaction start again. */
  onProgress?: (done: number) => void;
  /** Rolls the import back, up to the moment that it commits. */
  signal?: AbortSignal;
};

type NewUserRow = PersonOutcome & { row: Recipient & typeof users.$inferInsert };

const BUSY_RETRY_SECONDS = 30;
const MAX_INSERT_ATTEMPTS = 5;

function refuseRoster({ line, reason }: RosterRemark): never {
  throw new Refusal("roster_invalid", { line, cause: reason });
}

function assertImportable({ problem, questions, errors }: Roster, options: ImportOptions): void {
  // Someone on a skipped row would be taken for unlisted, and disabled.
  const maySkip = options.skipInvalid && !(options.sync && options.disableUnlisted?.length);
  const fault = problem ?? questions[0] ?? (maySkip ? undefined : errors[0]);
  if (fault) refuseRoster(fault);
}

function assertConfirmed(
  plan: SyncPlan,
  { previewDigest, confirmDisable = 0 }: ImportOptions,
): void {
  if (previewDigest !== undefined && previewDigest !== plan.digest)
    throw new Refusal("sync_outdated");
  if (plan.needsConfirmation && confirmDisable < plan.losingAccess) {
    throw new Refusal("sync_unconfirmed", { count: plan.losingAccess });
  }
}

function draftRow(tx: Tx, { person }: PersonOutcome): NewUserRow["row"] {
  const { active, passwordHash, locale = null, endsAt } = person;
  // A new user has nothing that a passed end date would have to revoke.
  const isEndRecorded = !!endsAt && endsAt <= tx.clock.now();
  return { ...draftUser(tx, person), active, passwordHash, locale, isEndRecorded };
}

/** Inserts the new users. If one was created meanwhile only that statement fails, so it retries. */
async function insertMissing(
  tx: Tx,
  batch: Person[],
): Promise<{ outcomes: PersonOutcome[]; created: NewUserRow[] }> {
  for (let attempt = 1; ; attempt++) {
    const outcomes = await decideOutcomes(tx, batch);
    const taken = outcomes.find(({ rival }) => rival);
    if (taken) refuseRoster({ line: taken.person.line, reason: "username_taken" });
    const created = outcomes
      .filter(({ known }) => !known)
      .map((one) => ({ ...one, row: draftRow(tx, one) }));
    try {
      if (created.length > 0) await tx.db.insert(users).values(created.map(({ row }) => row));
      return { outcomes, created };
    } catch (error) {
      if (!isDuplicate(error) || attempt === MAX_INSERT_ATTEMPTS) throw error;
    }
  }
}

function toCreatedEvent(actor: Actor, { row }: NewUserRow): NewEvent {
  const { role, username, endsAt } = row;
  return {
    kind: "user.created",
    actor,
    subject: row,
    details: {
      role,
      imported: true,
      username: username ?? undefined,
      endsAt: endsAt?.toISOString(),
    },
  };
}

/** Adds and invites. It returns the groups that the new users are yet to join. */
async function importBatch(
  tx: Tx,
  actor: Actor,
  batch: Person[],
  { reinvite, sync }: ImportOptions,
  { summary, added, invitations }: ImportedRoster,
): Promise<MembershipChange[]> {
  const { outcomes, created } = await insertMissing(tx, batch);
  const keepsAccess = ({ person: { active, endsAt }, known }: PersonOutcome): boolean =>
    !sync || (known?.role !== "admin" && active && !(endsAt && endsAt <= tx.clock.now()));
  const waiting = reinvite ? await withdrawOldInvitations(tx, outcomes.filter(keepsAccess)) : [];
  await discardProvisionalFactors(
    tx,
    actor,
    waiting.map(({ id }) => id),
  );
  const recipients = [
    ...created.filter(({ outcome }) => outcome === "invited").map(({ row }) => row),
    ...waiting,
  ];
  invitations.push(...(await inviteAll(tx, recipients, summary.mailed)));
  await recordEvents(tx, [
    ...created.map((one) => toCreatedEvent(actor, one)),
    ...waiting.map((subject): NewEvent => {
      const mailed = summary.mailed && subject.email !== null;
      return { kind: "invitation.created", actor, subject, details: { mailed } };
    }),
  ]);
  summary.created += created.length;
  added.disabled += created.filter(({ outcome }) => outcome === "disabled").length;
  added.ended += created.filter(({ outcome }) => outcome === "ended").length;
  added.admins += created.filter(({ row }) => row.role === "admin").length;
  summary.existing += batch.length - created.length;
  summary.invited += recipients.length;
  return created.flatMap(({ row: { id, email, username }, person: { groups } }) =>
    groups?.length ? { user: { id, email, username }, joins: groups, leaves: [] } : [],
  );
}

async function recordImport(
  tx: Tx,
  actor: Actor,
  { created, existing, skipped, invited, mailed, sync }: RosterSummary,
): Promise<void> {
  if (created + invited > 0) {
    const details = { created, existing, skipped, invited, mailed };
    await recordEvent(tx, { kind: "roster.imported", actor, details });
  }
  if (sync && sync.updated + sync.disabled > 0) {
    await recordEvent(tx, { kind: "roster.synced", actor, details: sync });
  }
}

async function runImport(
  tx: Tx,
  actor: Actor,
  read: Roster,
  options: ImportOptions,
): Promise<ImportedRoster> {
  await takeLock(tx, "roster import");
  const roster = await setAsideConflicts(tx, read);
  assertImportable(roster, options);
  const plan = options.sync ? await planSync(tx, roster, options.disableUnlisted) : undefined;
  if (plan) assertConfirmed(plan, options);

  const mailed = options.invitations !== "sheet" && canSendMail(tx);
  const summary: RosterSummary = {
    created: 0,
    existing: 0,
    skipped: roster.errors.length,
    invited: 0,
    mailed,
  };
  const added = { disabled: 0, ended: 0, admins: 0 };
  const result: ImportedRoster = { summary, added, invitations: [], sync: plan };
  const endBatch = (): void => {
    options.onProgress?.(summary.created + summary.existing);
    options.signal?.throwIfAborted();
  };
  const joining: MembershipChange[] = [];
  for (const batch of inBatches(roster.people)) {
    joining.push(...(await importBatch(tx, actor, batch, options, result)));
    endBatch();
  }
  const endingAdmin = roster.people.find(({ role, endsAt }) => role === "admin" && endsAt);
  if (endingAdmin && added.admins > 0) await assertNotLastAdminWithEndDate(tx, endingAdmin);

  // These come last, because they hold locks on groups and existing users until the commit.
  for (const batch of inBatches(joining)) {
    await groupsTransaction(tx, () => changeMemberships(tx, actor, batch));
    endBatch();
  }
  for (const batch of inBatches(plan?.changes.filter(({ userId }) => userId) ?? [])) {
    await groupsTransaction(tx, () => syncUsers(tx, actor, batch));
    endBatch();
  }
  if (plan) summary.sync = { updated: plan.updated, disabled: plan.disabled };
  if (mailed && result.invitations.length > 0) summary.unmailed = result.invitations.length;
  await recordImport(tx, actor, summary);
  return result;
}

function refuseLongWait(error: unknown): never {
  if (findDatabaseError(error)?.code !== "ER_LOCK_WAIT_TIMEOUT") throw error;
  throw new Refusal("server_busy", { retryAfterSeconds: BUSY_RETRY_SECONDS });
}

/** Adds the people who are not here yet, all or none. Only a sync writes to existing users' details. */
export async function importRoster(
  core: Core,
  actor: Actor,
  roster: Roster,
  options: ImportOptions = {},
): Promise<ImportedRoster> {
  assertImportable(roster, options);
  if (options.invitations === "mail") assertCanSendMail(core);
  return transaction(core, (tx) => runImport(tx, actor, roster, options)).catch(refuseLongWait);
}
