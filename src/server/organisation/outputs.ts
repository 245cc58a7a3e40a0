import { z } from "zod";
import type { OrganisationSettings } from "@/contract/organisation";

export const organisationOutput = z.object({
  name: z.string().nullable(),
  accentColour: z.string().nullable(),
  helpLine: z.string().nullable(),
  logoUrl: z.string().nullable(),
}) satisfies z.ZodType<OrganisationSettings>;
