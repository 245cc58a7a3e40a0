import { auditListSchema } from "@/contract/audit";
import { listEvents } from "@/core/audit/list";
import { pageOf } from "@/server/outputs";
import { readScopeProcedure } from "@/server/trpc/procedures";
import { auditEventOutput } from "./outputs";

export const adminAuditProcedures = {
  list: readScopeProcedure
    .input(auditListSchema.prefault({}))
    .output(pageOf(auditEventOutput))
    .query(({ ctx, input }) => listEvents(ctx.core, { ...input, everyone: true })),
};
