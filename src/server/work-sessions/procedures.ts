import { z } from "zod";
import { pageSchema } from "@/contract/paging";
import {
  alertListSchema,
  chartRangeSchema,
  newWorkSessionSchema,
  reportOptionsSchema,
  settingsChangeSchema,
  workSessionIdSchema,
  workSessionListSchema,
} from "@/contract/work-sessions/inputs";
import { listAlerts } from "@/core/work-sessions/alerts";
import { getChart } from "@/core/work-sessions/chart";
import { listDemos } from "@/core/work-sessions/demos";
import { listMessages } from "@/core/work-sessions/messages";
import { exportPdf } from "@/core/work-sessions/report/export-pdf";
import {
  createWorkSession,
  deleteWorkSession,
  getWorkSession,
  listWorkSessions,
  toggleMode,
  updateWorkSession,
} from "@/core/work-sessions/work-sessions";
import { pageOf } from "@/server/outputs";
import { adminProcedure, protectedProcedure } from "@/server/trpc/procedures";
import {
  alertsProcedures,
  markersProcedures,
  messagesProcedures,
  metricsProcedures,
} from "./child-procedures";
import { anonymousProcedure, demoProcedure, heavyOwnerProcedure, ownerProcedure } from "./guards";
import {
  chartOutput,
  messageOutput,
  metricAlertOutput,
  pdfOutput,
  workSessionOutput,
} from "./outputs";

export const workSessionProcedures = {
  create: protectedProcedure
    .meta({ heavy: true })
    .input(newWorkSessionSchema)
    .output(workSessionOutput)
    .mutation(({ ctx, input }) => createWorkSession(ctx.core, ctx.user.id, input)),

  list: protectedProcedure
    .input(workSessionListSchema.prefault({}))
    .output(pageOf(workSessionOutput))
    .query(({ ctx, input }) => listWorkSessions(ctx.core, ctx.user.id, input)),

  get: ownerProcedure
    .output(workSessionOutput)
    .query(({ ctx }) => getWorkSession(ctx.core, ctx.scope)),

  update: heavyOwnerProcedure
    .input(settingsChangeSchema)
    .output(workSessionOutput)
    .mutation(({ ctx, input: { id, ...changes } }) =>
      updateWorkSession(ctx.core, ctx.scope, changes),
    ),

  toggleMode: heavyOwnerProcedure
    .output(workSessionOutput)
    .mutation(({ ctx }) => toggleMode(ctx.core, ctx.scope)),

  delete: heavyOwnerProcedure
    .output(z.void())
    .mutation(({ ctx }) => deleteWorkSession(ctx.core, ctx.scope)),

  chart: heavyOwnerProcedure
    .input(chartRangeSchema)
    .output(chartOutput)
    .query(({ ctx, input }) => getChart(ctx.core, ctx.scope, input)),

  exportPDF: ownerProcedure
    .input(reportOptionsSchema)
    .output(pdfOutput)
    .query(({ ctx, input }) => exportPdf(ctx.core, ctx.scope, input)),

  messages: messagesProcedures,
  metrics: metricsProcedures,
  markers: markersProcedures,
  alerts: alertsProcedures,

  setDemo: adminProcedure
    .meta({ heavy: true })
    .input(workSessionIdSchema.extend({ isDemo: z.boolean() }))
    .output(workSessionOutput)
    .mutation(({ ctx, input: { id, isDemo } }) =>
      updateWorkSession(ctx.core, { userId: ctx.user.id, workSessionId: id }, { isDemo }),
    ),

  listDemo: anonymousProcedure
    .input(workSessionListSchema.prefault({}))
    .output(pageOf(workSessionOutput))
    .query(({ ctx, input }) => listDemos(ctx.core, input)),

  demo: {
    get: demoProcedure
      .output(workSessionOutput)
      .query(({ ctx }) => getWorkSession(ctx.core, ctx.scope)),

    chart: demoProcedure
      .meta({ heavy: true })
      .input(chartRangeSchema)
      .output(chartOutput)
      .query(({ ctx, input }) => getChart(ctx.core, ctx.scope, input)),

    messages: demoProcedure
      .input(pageSchema)
      .output(pageOf(messageOutput))
      .query(({ ctx, input }) => listMessages(ctx.core, ctx.scope, input)),

    alerts: demoProcedure
      .input(alertListSchema)
      .output(pageOf(metricAlertOutput))
      .query(({ ctx, input }) => listAlerts(ctx.core, ctx.scope, input)),
  },
};
