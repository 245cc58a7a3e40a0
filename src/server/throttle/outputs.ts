import { z } from "zod";

export const networkDelayOutput = z.object({
  network: z.string(),
  kind: z.enum(["sign_in", "mail"]),
  count: z.number(),
  endsAt: z.date(),
});
