import {
  DEFAULT_ORGANISATION,
  LOGO_PATH,
  type LogoType,
  type Organisation,
  type OrganisationSettings,
} from "@/contract/organisation";
import type { Core } from "@/platform/core";
import { organisation } from "@/platform/db/schema/organisation";

export type Logo = { type: LogoType; hash: string; bytes: Buffer };

export async function readOrganisationSettings(core: Core): Promise<OrganisationSettings> {
  const { name, accentColour, helpLine, logoHash } = organisation;
  const [row] = await core.db.select({ name, accentColour, helpLine, logoHash }).from(organisation);
  if (!row) return { ...DEFAULT_ORGANISATION, name: null };
  const { logoHash: hash, ...settings } = row;
  return { ...settings, logoUrl: hash && `${LOGO_PATH}?v=${hash}` };
}

/** The organisation's name, logo, colour and help line. Pages use `useOrganisation` instead. */
export async function readOrganisation(core: Core): Promise<Organisation> {
  const settings = await readOrganisationSettings(core);
  return { ...settings, name: settings.name ?? DEFAULT_ORGANISATION.name };
}

export async function readLogo(core: Core): Promise<Logo | undefined> {
  const { logoType, logoHash, logoBase64 } = organisation;
  const [row] = await core.db
    .select({ type: logoType, hash: logoHash, base64: logoBase64 })
    .from(organisation);
  if (!row?.type || !row.hash || !row.base64) return undefined;
  return { type: row.type, hash: row.hash, bytes: Buffer.from(row.base64, "base64") };
}
