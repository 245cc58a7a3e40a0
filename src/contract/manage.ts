import { z } from "zod";
import { userIdsSchema } from "./admin-users";
import { groupIdSchema } from "./groups";
import { MAX_SLIPS_PER_CALL } from "./limits";
import { pageSchema, searchSchema } from "./paging";
import { idSchema } from "./users";

export const memberListSchema = pageSchema.extend({
  ...groupIdSchema.shape,
  search: searchSchema,
  onlineOnly: z.boolean().optional(),
});
export type MemberListRequest = z.infer<typeof memberListSchema>;

/** Whom slips are wanted for. */
export const slipAudienceSchema = z.union([
  z.strictObject(groupIdSchema.shape),
  z.strictObject({ userIds: userIdsSchema }),
]);
export type SlipAudience = z.infer<typeof slipAudienceSchema>;

export const newSlipsSchema = z.object({
  userIds: z.array(idSchema).min(1).max(MAX_SLIPS_PER_CALL),
});

/** Why someone gets no slip. `protected` is an admin or a manager, as a manager sees them. */
export type LeftOutReason =
  "self" | "admin" | "protected" | "disabled" | "expired" | "provider_only";
