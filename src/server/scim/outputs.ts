import { z } from "zod";
import type { ScimObject } from "@/contract/scim";
import { streamOf, wholeValue } from "@/server/outputs";

/** Extends a user or group on the admins' pages. */
export const OWNERSHIP_SHAPE = {
  directory: z
    .object({
      externalId: z.string().nullable(),
      updatedAt: z.date(),
      removedAt: z.date().nullable(),
    })
    .nullable(),
};

export const ownAttributesOutput = streamOf(
  z.object({ attributes: wholeValue<ScimObject>(), updatedAt: z.date() }),
);
