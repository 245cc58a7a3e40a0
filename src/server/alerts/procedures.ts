import { z } from "zod";
import { ALERT_KINDS } from "@/contract/alerts";
import { MAX_SELECTION } from "@/contract/limits";
import { pageSchema, rowIdSchema } from "@/contract/paging";
import {
  countOpenAlerts,
  dismissAlerts,
  endAccessOverAlert,
  listAlerts,
} from "@/core/alerts/alerts";
import { pageOf } from "@/server/outputs";
import { adminProcedure, readScopeProcedure } from "@/server/trpc/procedures";
import { alertOutput } from "./outputs";

const alertListSchema = pageSchema.extend({
  closed: z.boolean().optional(),
  kind: z.enum(ALERT_KINDS).optional(),
});

export const adminAlertsProcedures = {
  list: readScopeProcedure
    .input(alertListSchema.prefault({}))
    .output(pageOf(alertOutput))
    .query(({ ctx, input }) => listAlerts(ctx.core, input)),

  countOpen: readScopeProcedure.output(z.number()).query(({ ctx }) => countOpenAlerts(ctx.core)),

  dismiss: adminProcedure
    .input(z.object({ alertIds: z.array(rowIdSchema).min(1).max(MAX_SELECTION) }))
    .output(z.void())
    .mutation(({ ctx, input }) => dismissAlerts(ctx.core, ctx.actor, input.alertIds)),

  endAccess: adminProcedure
    .input(z.object({ alertId: rowIdSchema }))
    .output(z.void())
    .mutation(({ ctx, input }) => endAccessOverAlert(ctx.core, ctx.actor, input.alertId)),
};
