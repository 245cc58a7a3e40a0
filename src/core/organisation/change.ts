import { eq } from "drizzle-orm";
import type { OrganisationUpdate } from "@/contract/audit-kinds";
import type { OrganisationSettings } from "@/contract/organisation";
import type { OrganisationChanges } from "@/contract/organisation-inputs";
import { type Actor, recordEvent } from "@/core/audit/record";
import type { Core } from "@/platform/core";
import { organisation } from "@/platform/db/schema/organisation";
import { takeLock, transaction } from "@/platform/db/transaction";
import { parseLogo } from "./logo";
import { readOrganisationSettings } from "./read";

type Row = typeof organisation.$inferSelect;

const ROW_ID = 1;

/** Each audited column, with the details that hold its new value and its earlier one. */
const AUDITED = [
  ["name", "name", "previousName"],
  ["accentColour", "accentColour", "previousAccentColour"],
  ["helpLine", "helpLine", "previousHelpLine"],
  ["logoHash", "logo", "previousLogo"],
] as const;

function toLogoColumns(base64: string | null | undefined): Partial<Row> {
  if (base64 === undefined) return {};
  if (base64 === null) return { logoType: null, logoHash: null, logoBase64: null };
  const { type, hash, bytes } = parseLogo(base64);
  return { logoType: type, logoHash: hash, logoBase64: bytes.toString("base64") };
}

function describeChanges(before: Row | undefined, columns: Partial<Row>): OrganisationUpdate {
  const details: OrganisationUpdate = {};
  for (const [column, detail, previousDetail] of AUDITED) {
    const previous = before?.[column] ?? null;
    if (columns[column] === undefined || columns[column] === previous) continue;
    details[detail] = columns[column];
    details[previousDetail] = previous;
  }
  return details;
}

export async function changeOrganisation(
  core: Core,
  actor: Actor,
  { logo, ...texts }: OrganisationChanges,
): Promise<OrganisationSettings> {
  const columns = { ...texts, ...toLogoColumns(logo) };
  return transaction(core, async (tx) => {
    await takeLock(tx, "organisation");
    const [before] = await tx.db.select().from(organisation);
    const details = describeChanges(before, columns);
    if (Object.keys(details).length > 0) {
      if (before)
        await tx.db.update(organisation).set(columns).where(eq(organisation.id, before.id));
      else await tx.db.insert(organisation).values({ ...columns, id: ROW_ID });
      await recordEvent(tx, { kind: "organisation.updated", actor, details });
    }
    return readOrganisationSettings(tx);
  });
}
