import { z } from "zod";
import { AUDIT_KINDS } from "./audit-kinds";
import { pageSchema, timeRangeShape } from "./paging";
import { idSchema, typedEmailSchema } from "./users";

export type { AuditDetails, AuditKind } from "./audit-kinds";

export const auditFilterSchema = z.object({
  /** Events that this user did or underwent. */
  userId: idSchema.optional(),
  /** The same by email address or user name, which also finds a deleted user's events. */
  email: typedEmailSchema.optional(),
  kind: z.enum(AUDIT_KINDS).optional(),
  /** An IP address. */
  address: z.string().trim().max(64).optional(),
  ...timeRangeShape,
});
export type AuditFilter = z.infer<typeof auditFilterSchema>;

export const auditListSchema = pageSchema.extend(auditFilterSchema.shape);
