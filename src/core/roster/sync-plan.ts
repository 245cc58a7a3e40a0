// Works out what a sync would change. The preview shows this plan, and the import carries it out.
import { createHash } from "node:crypto";
import { and, eq } from "drizzle-orm";
import { groupNamesOf, NO_GROUPS } from "@/contract/groups";
import {
  SYNCED_FIELDS,
  type SyncChange,
  type SyncException,
  type SyncPreview,
} from "@/contract/roster-sync";
import { signInNameOf } from "@/contract/sign-in-names";
import { accessStateOf } from "@/contract/users";
import { getGroup, toNameKey } from "@/core/groups/records";
import type { Core } from "@/platform/core";
import { groupMembers } from "@/platform/db/schema/groups";
import { users } from "@/platform/db/schema/users";
import { inBatches } from "@/platform/in-batches";
import { decideOutcomes, type KnownUser } from "./outcomes";
import { createPacer } from "./pace";
import type { Person } from "./people";
import type { Roster } from "./read-table";

/** A new user's change has no `userId`. */
export type PlannedChange = SyncChange & { userId?: string };
export type SyncPlan = Omit<SyncPreview, "changes"> & { changes: PlannedChange[] };

type Member = Pick<KnownUser, "id" | "email" | "username" | "name" | "role">;

/** A sync must be confirmed again if more than one in this many would lose access. */
const ONE_IN = 5;

function toText(value?: string | Date | null): string | null {
  return value instanceof Date ? value.toISOString() : (value ?? null);
}

/** An empty cell changes nothing, and a person leaves only groups that the file names. */
function compare(
  person: Person,
  known: KnownUser | undefined,
  namedGroups: Set<string>,
): PlannedChange {
  const fields = SYNCED_FIELDS.flatMap((field) => {
    const [before, after] = [toText(known?.[field]), toText(person[field])];
    return after === null || after === before ? [] : [{ field, before, after }];
  });
  const [present, wanted] = [groupNamesOf(known?.groups ?? NO_GROUPS), person.groups ?? []];
  const [presentKeys, wantedKeys] = [present.map(toNameKey), wanted.map(toNameKey)];
  return {
    action: !known ? "add" : known.active && !person.active ? "disable" : "update",
    userId: known?.id,
    line: person.line,
    signInName: signInNameOf(known ?? person),
    name: (known ?? person).name,
    fields,
    joins: wanted.filter((name) => !presentKeys.includes(toNameKey(name))),
    leaves: present.filter(
      (name) => namedGroups.has(toNameKey(name)) && !wantedKeys.includes(toNameKey(name)),
    ),
  };
}

function changesAnything({ action, fields, joins, leaves }: SyncChange): boolean {
  return action !== "update" || fields.length + joins.length + leaves.length > 0;
}

function findException(
  person: Person,
  known: KnownUser,
  change: SyncChange,
): SyncException["reason"] | undefined {
  if (known.role === "admin") return changesAnything(change) ? "admin" : undefined;
  if (person.active && !known.active) return "stays_disabled";
  return person.email && !known.email ? "email_not_added" : undefined;
}

/** Those who are not disabled, each once. It refuses a group that does not exist. */
async function listActiveMembers(core: Core, groupIds: string[]): Promise<Member[]> {
  const { id, email, username, name, role } = users;
  const members = new Map<string, Member>();
  for (const groupId of groupIds) {
    await getGroup(core, groupId);
    const rows = await core.db
      .select({ id, email, username, name, role })
      .from(groupMembers)
      .innerJoin(users, eq(id, groupMembers.userId))
      .where(and(eq(groupMembers.groupId, groupId), eq(users.active, true)))
      .orderBy(users.signInName);
    for (const row of rows) members.set(row.id, row);
  }
  return [...members.values()];
}

async function digestChanges(changes: PlannedChange[]): Promise<string> {
  const hash = createHash("sha256");
  const pace = createPacer();
  for (const batch of inBatches(changes)) {
    hash.update(JSON.stringify(batch));
    await pace();
  }
  return hash.digest("hex");
}

/** `roster` must have its conflicts set aside. Members of `groupIds` whom it lacks are disabled. */
export async function planSync(
  core: Core,
  roster: Roster,
  groupIds: string[] = [],
): Promise<SyncPlan> {
  const now = core.clock.now();
  const namedGroups = new Set(roster.groups.map(({ name }) => toNameKey(name)));
  const byAction: Record<SyncChange["action"], PlannedChange[]> = {
    disable: [],
    update: [],
    add: [],
  };
  const leftAlone: SyncException[] = [];
  const listed = new Set<string>();
  // The ids of the active users whom the sync may change, and of those among them who lose access.
  const [concerned, losing] = [new Set<string>(), new Set<string>()];

  for (const batch of inBatches(roster.people)) {
    for (const { person, known } of await decideOutcomes(core, batch)) {
      const change = compare(person, known, namedGroups);
      if (known?.role !== "admin" && changesAnything(change)) byAction[change.action].push(change);
      if (!known) continue;
      listed.add(known.id);
      const reason = findException(person, known, change);
      if (reason)
        leftAlone.push({
          reason,
          line: person.line,
          signInName: change.signInName,
          name: known.name,
        });
      if (known.role === "admin" || !known.active) continue;
      concerned.add(known.id);
      const isEnding =
        person.endsAt && person.endsAt <= now && accessStateOf(known, now) === "active";
      if (!person.active || isEnding) losing.add(known.id);
    }
  }

  const members = await listActiveMembers(core, groupIds);
  for (const member of members) {
    const who = { signInName: signInNameOf(member), name: member.name };
    if (member.role !== "admin") concerned.add(member.id);
    if (listed.has(member.id)) continue;
    if (member.role === "admin") leftAlone.push({ reason: "admin", ...who });
    else {
      byAction.disable.push({
        action: "disable",
        userId: member.id,
        ...who,
        fields: [],
        joins: [],
        leaves: [],
      });
      losing.add(member.id);
    }
  }

  const ordinary = members.filter(({ role }) => role !== "admin");
  const losingMembers = ordinary.filter(({ id }) => losing.has(id));
  const changes = [...byAction.disable, ...byAction.update, ...byAction.add];
  return {
    changes,
    leftAlone,
    updated: byAction.update.length,
    disabled: byAction.disable.length,
    losingAccess: losing.size,
    needsConfirmation:
      losingMembers.length * ONE_IN > ordinary.length || losing.size * ONE_IN > concerned.size,
    digest: await digestChanges(changes),
  };
}
