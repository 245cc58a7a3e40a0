import { z } from "zod";
import { ALERT_KINDS } from "@/contract/alerts";
import { MAX_SELECTION } from "@/contract/limits";
import { pageSchema, rowIdSchema } from "@/contract/paging";
import { RULES } from "@/contract/problems";
import { findDiskWarning } from "@/core/administration/disk-warning";
import { countActivity, countOnline, listOnline } from "@/core/administration/overview";
import {
  countOpenAlerts,
  dismissAlerts,
  endAccessOverAlert,
  listAlerts,
} from "@/core/anomalies/alerts";
import { adminProcedure, router } from "@/server/trpc/procedures";

const MAX_PERIODS = 31;

const edgesSchema = z
  .array(z.iso.datetime({ offset: true }).transform((text) => new Date(text)))
  .min(2)
  .max(MAX_PERIODS + 1)
  .refine(
    (edges) => edges.slice(1).every((edge, index) => Number(edge) > Number(edges[index])),
    RULES.not_rising,
  );

const alertListSchema = pageSchema.extend({
  closed: z.boolean().optional(),
  kind: z.enum(ALERT_KINDS).optional(),
});

export const adminOverviewRouter = router({
  countOnline: adminProcedure.query(({ ctx }) => countOnline(ctx.core)),

  diskWarning: adminProcedure.query(({ ctx }) => findDiskWarning(ctx.core)),

  listOnline: adminProcedure
    .input(pageSchema.prefault({}))
    .query(({ ctx, input }) => listOnline(ctx.core, input)),

  activity: adminProcedure
    .input(z.object({ edges: edgesSchema }))
    .query(({ ctx, input }) => countActivity(ctx.core, input.edges)),
});

export const adminAlertsRouter = router({
  list: adminProcedure
    .input(alertListSchema.prefault({}))
    .query(({ ctx, input }) => listAlerts(ctx.core, input)),

  countOpen: adminProcedure.query(({ ctx }) => countOpenAlerts(ctx.core)),

  dismiss: adminProcedure
    .input(z.object({ alertIds: z.array(rowIdSchema).min(1).max(MAX_SELECTION) }))
    .mutation(({ ctx, input }) => dismissAlerts(ctx.core, ctx.actor, input.alertIds)),

  endAccess: adminProcedure
    .input(z.object({ alertId: rowIdSchema }))
    .mutation(({ ctx, input }) => endAccessOverAlert(ctx.core, ctx.actor, input.alertId)),
});
