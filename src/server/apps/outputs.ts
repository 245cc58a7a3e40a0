import { z } from "zod";

export const appOutput = z.object({
  id: z.string(),
  name: z.string(),
  origins: z.array(z.string()),
  acceptsTokens: z.boolean(),
  createdAt: z.date(),
  secretCreatedAt: z.date(),
});

export const appWithSecretOutput = z.object({ app: appOutput, secret: z.string() });

export const serverOutput = z.object({
  appUrl: z.string(),
  address: z.string(),
  trustsProxies: z.boolean(),
});
