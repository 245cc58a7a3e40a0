import { z } from "zod";
import type { GroupLabel, GroupLimit } from "./groups";
import { MAX_APP_NAME_LENGTH, MAX_APP_ORIGINS, MAX_SELECTION } from "./limits";
import { type OidcSettings, oidcSettingsSchema } from "./oidc";
import { parseOrigin } from "./origins";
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

export type GuardedApp = NewApp &
  GroupLimit & {
    id: string;
    oidc: OidcSettings | null;
    groups: GroupLabel[];
    createdAt: Date;
    secretCreatedAt: Date;
  };
