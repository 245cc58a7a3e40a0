import { auditListSchema } from "@/contract/audit";
import { listEvents } from "@/core/audit/list";
import { adminProcedure } from "@/server/trpc/procedures";

export const adminAuditProcedures = {
  list: adminProcedure
    .input(auditListSchema.prefault({}))
    .query(({ ctx, input }) => listEvents(ctx.core, { ...input, everyone: true })),
};
