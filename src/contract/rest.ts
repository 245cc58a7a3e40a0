import { z } from "zod";
import { REASON_STATUS, type Reason } from "./reasons";
import { idSchema, roleSchema } from "./users";

// What the REST routes take and give. The OpenAPI document is made from these.

export const verifyQuerySchema = z.object({
  app: idSchema.optional().describe("The id of a registered app, whose rules then apply."),
  role: roleSchema.optional().describe("The least role that may pass."),
  redirect: z
    .enum(["302", "401"])
    .optional()
    .describe("Gives an anonymous visitor a Location that leads to sign-in, with this status."),
});
export type VerifyRules = z.infer<typeof verifyQuerySchema>;

export const introspectRequestSchema = z.object({
  token: z.string().min(1),
  token_type_hint: z.string().optional().describe("Ignored."),
  client_id: z.string().optional().describe("The app's id, if Basic authentication is not used."),
  client_secret: z.string().optional(),
});

export const introspectionSchema = z.union([
  z.object({
    active: z.literal(true),
    token_type: z.literal("Bearer"),
    iss: z.string(),
    iat: z.int(),
    exp: z.int(),
    sub: z.string().describe("The user's id."),
    username: z.string().describe("The user's email address, or else their user name."),
    preferred_username: z.string().optional().describe("The user name, if they have one."),
    email: z.string().nullable(),
    name: z.string(),
    role: roleSchema,
    groups: z.array(z.string()).describe("The names of the user's groups."),
  }),
  z.object({ active: z.literal(false) }),
]);

export const oauthErrorSchema = z.object({
  error: z.enum(["invalid_request", "invalid_client"]),
  error_description: z.string(),
});

const problemSchema = z.object({
  path: z.string().describe("The field, such as `device_id`. Empty for the input as a whole."),
  code: z.string().describe("A stable code, such as `too_long`."),
  values: z.record(z.string(), z.union([z.string(), z.number()])).describe("Such as `max`."),
});

export const failureSchema = z.object({
  success: z.literal(false),
  error: z.object({
    reason: z.enum(Object.keys(REASON_STATUS) as Reason[]).describe("A stable code."),
    message: z.string().describe("An English sentence, which may change."),
    details: z.record(z.string(), z.union([z.string(), z.number()])),
    problems: z.array(problemSchema).optional().describe("For `invalid_input`, field by field."),
    requestId: z.string(),
  }),
});

function successOf<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType {
  return z.object({ success: z.literal(true), data: z.object(shape) });
}

export const issuedTokenSchema = successOf({
  token: z.string().describe("Shown only once."),
  expires_at: z.iso.datetime(),
});
export const revokedTokenSchema = successOf({ revoked: z.literal(true) });
export const healthSchema = successOf({ status: z.enum(["up", "ready"]) });
export const verifiedSchema = successOf({
  user: z
    .object({
      id: z.string(),
      email: z.string().nullable(),
      username: z.string().nullable(),
      name: z.string(),
      role: roleSchema,
      active: z.boolean(),
    })
    .nullable()
    .describe("Null only on a path that a rule of the app opens to everyone."),
});
