import { z } from "zod";

export const oidcSettingsOutput = z.object({
  redirectUris: z.array(z.string()),
  postLogoutRedirectUris: z.array(z.string()),
  backchannelLogoutUri: z.string().nullable(),
  logoutIncludesSub: z.boolean(),
  minIdleSeconds: z.number(),
  publicClient: z.boolean(),
  preset: z.string().nullable(),
});

export const destinationOutput = z.object({ name: z.string(), loginHint: z.string().nullable() });

export const signingKeyOutput = z.object({
  kid: z.string(),
  state: z.enum(["next", "current", "retired"]),
  createdAt: z.date(),
  signsFrom: z.date(),
  publishedUntil: z.date().nullable(),
});
