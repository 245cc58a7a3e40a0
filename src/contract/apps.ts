import { z } from "zod";
import type { GroupLabel, GroupLimit } from "./groups";
import { MAX_APP_NAME_LENGTH, MAX_APP_ORIGINS, MAX_SELECTION } from "./limits";
import { type OidcSettings, oidcSettingsSchema } from "./oidc";
import { parseOrigin } from "./origins";
import { type PathRule, pathRulesSchema } from "./path-rules";
import { RULES } from "./problems";
import { idSchema, lineSchema } from "./users";

const originSchema = z
  .string()
  .overwrite((text) => parseOrigin(text) ?? text)
  .refine(parseOrigin, RULES.invalid_origin);

const appShape = {
  name: lineSchema(MAX_APP_NAME_LENGTH),
  /** May be empty, for an app that only uses OpenID Connect or introspects tokens. */
  origins: z
    .array(originSchema)
    .max(MAX_APP_ORIGINS)
    .overwrite((origins) => [...new Set(origins)]),
  acceptsTokens: z.boolean(),
  /** The groups whose members may open the app. An empty list opens it to everyone. */
  groupIds: z.array(idSchema).max(MAX_SELECTION).optional(),
  /** Replaces all of the path rules. */
  pathRules: pathRulesSchema.optional(),
  /** Replaces all of the OpenID Connect settings. Null switches it off. */
  oidc: oidcSettingsSchema.nullable().optional(),
};

export const newAppSchema = z.object({
  ...appShape,
  origins: appShape.origins.default([]),
  acceptsTokens: z.boolean().default(false),
});
export type NewApp = z.infer<typeof newAppSchema>;

export const appIdSchema = z.object({ appId: idSchema });
export const appChangesSchema = z.object(appShape).partial().extend(appIdSchema.shape);

/** A path rule with those of its groups that still exist. */
export type ShownPathRule = PathRule & { groups: GroupLabel[] };

export type GuardedApp = Omit<NewApp, "pathRules"> &
  GroupLimit & {
    id: string;
    oidc: OidcSettings | null;
    groups: GroupLabel[];
    pathRules: ShownPathRule[];
    createdAt: Date;
    secretCreatedAt: Date;
  };
