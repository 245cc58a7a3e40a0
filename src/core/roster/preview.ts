import type { RosterPreview } from "@/contract/roster";
import { canSendMail } from "@/core/mail/outbox";
import type { Core } from "@/platform/core";
import { decideOutcomes } from "./outcomes";
import { inBatches } from "./pace";
import type { Roster } from "./read-table";

const PEOPLE_SHOWN = 10;

/** What an import would do now. It changes nothing, and its result holds no hash. */
export async function previewRoster(
  core: Core,
  { people, ...reading }: Roster,
): Promise<RosterPreview> {
  const preview: RosterPreview = {
    ...reading,
    people: [],
    counts: { invited: 0, keeps_password: 0, disabled: 0, existing: 0, waiting: 0 },
    newAdmins: 0,
    newAdminEmails: [],
    mailConfigured: canSendMail(core),
  };
  for (const batch of inBatches(people)) {
    for (const { person, outcome, known } of await decideOutcomes(core, batch)) {
      const { line, email, name, role } = person;
      preview.counts[outcome] += 1;
      if (!known && role === "admin") {
        preview.newAdmins += 1;
        if (preview.newAdmins <= PEOPLE_SHOWN) preview.newAdminEmails.push(email);
      }
      if (preview.people.length < PEOPLE_SHOWN)
        preview.people.push({ line, email, name, role, outcome });
    }
  }
  return preview;
}
