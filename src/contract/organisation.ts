/** What admins have set. Null keeps Portero's own name, colour or logo. */
export type OrganisationSettings = {
  name: string | null;
  /** Such as `#1c5a48`. Never use it for text as it is: see `deriveAccentPalette`. */
  accentColour: string | null;
  /** One line of plain text that says where to get help with signing in. */
  helpLine: string | null;
  /** A path on Portero that needs no session. It changes whenever the image does. */
  logoUrl: string | null;
};

/** The organisation as people see it. All of it is public. */
export type Organisation = OrganisationSettings & { name: string };

export const DEFAULT_ORGANISATION: Organisation = {
  name: "Portero",
  accentColour: null,
  helpLine: null,
  logoUrl: null,
};

/** Formats that cannot hold a script, and that every mail program shows. */
export type LogoType = "image/png" | "image/jpeg";
export const LOGO_PATH = "/api/organisation/logo";

/** The request header in which the server gives Next.js the organisation, as percent-encoded JSON. */
export const ORGANISATION_HEADER = "x-portero-organisation";
