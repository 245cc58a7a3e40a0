import { z } from "zod";
import type { AuditEvent } from "@/core/audit/list";
import { browserLabelOutput, textOf, wholeValue } from "@/server/outputs";

export const auditEventOutput = browserLabelOutput.extend({
  id: z.number(),
  sequence: z.number().nullable(),
  at: z.date(),
  kind: textOf<AuditEvent["kind"]>(),
  actorId: z.string().nullable(),
  actorEmail: z.string().nullable(),
  actorUsername: z.string().nullable(),
  actorKey: z.string().nullable(),
  subjectId: z.string().nullable(),
  subjectEmail: z.string().nullable(),
  subjectUsername: z.string().nullable(),
  address: z.string().nullable(),
  userAgent: z.string().nullable(),
  otherBrowser: browserLabelOutput.nullable(),
  details: wholeValue<AuditEvent["details"]>(),
});
