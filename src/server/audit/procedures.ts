import { auditListSchema } from "@/contract/audit";
import { listEvents } from "@/core/audit/list";
import { pageOf } from "@/server/outputs";
import { adminProcedure } from "@/server/trpc/procedures";
import { auditEventOutput } from "./outputs";

export const adminAuditProcedures = {
  list: adminProcedure
    .input(auditListSchema.prefault({}))
    .output(pageOf(auditEventOutput))
    .query(({ ctx, input }) => listEvents(ctx.core, { ...input, everyone: true })),
};
