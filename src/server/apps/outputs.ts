import { z } from "zod";
import { PATH_ACCESS } from "@/contract/path-rules";
import { groupLabelOutput } from "@/server/groups/outputs";
import { oidcSettingsOutput } from "@/server/oidc/outputs";

const pathRuleOutput = z.object({
  path: z.string(),
  access: z.enum(PATH_ACCESS).nullable(),
  groupIds: z.array(z.string()),
  groups: z.array(groupLabelOutput),
  background: z.boolean(),
});

export const appOutput = z.object({
  id: z.string(),
  name: z.string(),
  origins: z.array(z.string()),
  acceptsTokens: z.boolean(),
  oidc: oidcSettingsOutput.nullable(),
  limitedToGroups: z.boolean(),
  groupIds: z.array(z.string()),
  groups: z.array(groupLabelOutput),
  pathRules: z.array(pathRuleOutput),
  createdAt: z.date(),
  secretCreatedAt: z.date(),
});

export const appWithSecretOutput = z.object({ app: appOutput, secret: z.string() });

export const serverOutput = z.object({
  appUrl: z.string(),
  address: z.string(),
  trustsProxies: z.boolean(),
});

export const openableAppOutput = z.object({
  id: z.string(),
  name: z.string(),
  url: z.string().nullable(),
});
