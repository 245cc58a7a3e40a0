import { z } from "zod";
import { HEX_COLOUR } from "./accent-palette";
import { MAX_HELP_LINE_LENGTH, MAX_ORGANISATION_NAME_LENGTH } from "./limits";
import { RULES } from "./problems";
import { lineSchema } from "./users";

/** A field that is left out stays as it is, and null restores the default. */
export const organisationChangesSchema = z.object({
  name: lineSchema(MAX_ORGANISATION_NAME_LENGTH).nullish(),
  accentColour: z.string().trim().toLowerCase().regex(HEX_COLOUR, RULES.invalid_colour).nullish(),
  helpLine: lineSchema(MAX_HELP_LINE_LENGTH).nullish(),
  /** A PNG or JPEG file, in base64. */
  logo: z.string().nullish(),
});
export type OrganisationChanges = z.infer<typeof organisationChangesSchema>;
