import { z } from "zod";

export const identityOutput = z.object({
  id: z.string(),
  issuer: z.string(),
  email: z.string().nullable(),
  usable: z.boolean(),
  createdAt: z.date(),
  lastUsedAt: z.date().nullable(),
});
