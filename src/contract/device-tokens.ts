import { z } from "zod";
import { pageSchema, rowIdSchema, timeRangeShape } from "./paging";
import { codeSchema, idSchema, lineSchema, passwordSchema, typedEmailSchema } from "./users";

export const ACCESS_OUTCOMES = [
  "allowed",
  "token_not_allowed",
  "app_not_allowed",
  "exam_locked",
  "token_unknown",
  "token_expired",
  "token_revoked",
  "account_disabled",
  "account_expired",
  "tokens_disabled",
  "rate_limited",
] as const;
export type AccessOutcome = (typeof ACCESS_OUTCOMES)[number];

// Mobile platforms report a detail that they do not know as null or as an empty string.
const detailSchema = (maxLength: number) =>
  z.union([z.literal(""), lineSchema(maxLength)]).nullish();

export const tokenRequestSchema = z.object({
  email: typedEmailSchema.describe("An email address or a user name."),
  password: passwordSchema,
  device_id: lineSchema(200),
  device_name: detailSchema(200),
  device_os: detailSchema(100),
  app_version: detailSchema(50),
  code: z.union([z.literal(""), codeSchema]).nullish(),
});
export type TokenRequest = z.infer<typeof tokenRequestSchema>;

export const tokenListSchema = pageSchema.extend({
  userId: idSchema.optional(),
  email: typedEmailSchema.optional(),
  liveOnly: z.boolean().optional(),
});

export const accessLogListSchema = pageSchema.extend({
  userId: idSchema.optional(),
  email: typedEmailSchema.optional(),
  tokenId: rowIdSchema.optional(),
  outcome: z.enum(ACCESS_OUTCOMES).optional(),
  /** An IP address. */
  address: z.string().trim().max(64).optional(),
  ...timeRangeShape,
});
