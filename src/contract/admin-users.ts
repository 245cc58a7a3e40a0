import { z } from "zod";
import { MAX_SELECTION } from "./limits";
import { pageSchema, searchSchema } from "./paging";
import {
  emailSchema,
  endDateSchema,
  idSchema,
  localeSchema,
  nameSchema,
  roleSchema,
  usernameSchema,
} from "./users";

export const userFilterSchema = z.object({
  search: searchSchema,
  /** Searches inside names and email addresses, however many users there are. */
  thorough: z.boolean().optional(),
  role: roleSchema.optional(),
  active: z.boolean().optional(),
  /** Whether their end date has passed, which leaves `active` as it is. */
  expired: z.boolean().optional(),
  /** Only the members of this group. */
  groupId: idSchema.optional(),
});
export type UserFilter = z.infer<typeof userFilterSchema>;
export const userListSchema = pageSchema.extend(userFilterSchema.shape);

export const userIdSchema = z.object({ userId: idSchema });
export const userIdsSchema = z.array(idSchema).min(1).max(MAX_SELECTION);

/**
 * The users that an action applies to. `everyone` is explicit, so a forgotten field never means it.
 */
export const selectionSchema = z.union([
  z.strictObject({ userIds: userIdsSchema }),
  z.strictObject({ everyone: z.literal(true) }),
]);
export type Selection = z.infer<typeof selectionSchema>;

/** A field that is left out stays as it is, and null empties it. */
export const userChangesSchema = z.object({
  email: emailSchema.nullish(),
  username: usernameSchema.nullish(),
  name: nameSchema.optional(),
  givenName: nameSchema.nullish(),
  familyName: nameSchema.nullish(),
  endsAt: endDateSchema.nullish(),
  role: roleSchema.optional(),
  locale: localeSchema.optional(),
  /** Null follows the policy, and 0 is no limit. */
  maxBrowserSessions: z.int().min(0).max(1_000_000).nullable().optional(),
});
export type UserChanges = z.infer<typeof userChangesSchema>;
