import { z } from "zod";

export const oidcSettingsOutput = z.object({
  redirectUris: z.array(z.string()),
  postLogoutRedirectUris: z.array(z.string()),
  backchannelLogoutUri: z.string().nullable(),
  logoutIncludesSub: z.boolean(),
  publicClient: z.boolean(),
  preset: z.string().nullable(),
});
