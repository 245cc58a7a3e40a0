import type { RosterPreview, RosterPreviewOptions } from "@/contract/roster";
import { signInNameOf } from "@/contract/sign-in-names";
import { findGroupsByName, toNameKey } from "@/core/groups/records";
import { canSendMail } from "@/core/mail/outbox";
import type { Core } from "@/platform/core";
import { inBatches } from "@/platform/in-batches";
import { decideOutcomes, setAsideConflicts } from "./outcomes";
import type { Roster } from "./read-table";
import { planSync } from "./sync-plan";

const PEOPLE_SHOWN = 10;

/** What an import would do now. It changes nothing, and its result holds no hash. */
export async function previewRoster(
  core: Core,
  read: Roster,
  { sync, disableUnlisted }: Pick<RosterPreviewOptions, "sync" | "disableUnlisted"> = {},
): Promise<RosterPreview> {
  const roster = await setAsideConflicts(core, read);
  const preview: RosterPreview = {
    ...roster,
    people: [],
    counts: { invited: 0, keeps_password: 0, disabled: 0, ended: 0, existing: 0, waiting: 0 },
    newGroups: [],
    newAdmins: 0,
    newAdminEmails: [],
    mailConfigured: canSendMail(core),
    withoutEmail: { invited: 0, waiting: 0 },
    sync: sync && !roster.problem ? await planSync(core, roster, disableUnlisted) : undefined,
  };
  const joined = new Set(preview.sync?.changes.flatMap(({ joins }) => joins));
  for (const batch of inBatches(roster.people)) {
    for (const { person, outcome, known } of await decideOutcomes(core, batch)) {
      const { line, email, username, name, role, groups = [] } = person;
      preview.counts[outcome] += 1;
      if ((outcome === "invited" || outcome === "waiting") && !(known ?? person).email) {
        preview.withoutEmail[outcome] += 1;
      }
      for (const group of known ? [] : groups) joined.add(group);
      if (!known && role === "admin") {
        preview.newAdmins += 1;
        if (preview.newAdmins <= PEOPLE_SHOWN) preview.newAdminEmails.push(signInNameOf(person));
      }
      if (preview.people.length < PEOPLE_SHOWN) {
        const endsAt = person.endsAt?.toISOString() ?? null;
        preview.people.push({ line, email, username, name, role, groups, endsAt, outcome });
      }
    }
  }
  const existing = await findGroupsByName(core, [...joined]);
  preview.newGroups = [...joined].filter((name) => !existing.has(toNameKey(name)));
  return preview;
}
