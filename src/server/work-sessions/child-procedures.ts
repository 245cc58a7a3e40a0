import { z } from "zod";
import { pageSchema } from "@/contract/paging";
import { idSchema } from "@/contract/users";
import {
  alertListSchema,
  boundsSchema,
  metricNameSchema,
  newMarkerSchema,
  newMessageSchema,
  readingBatchSchema,
} from "@/contract/work-sessions/inputs";
import { acknowledgeAlert, acknowledgeAllAlerts, listAlerts } from "@/core/work-sessions/alerts";
import { addMarker, deleteMarker, listMarkers } from "@/core/work-sessions/markers";
import { addMessage, deleteMessage, listMessages } from "@/core/work-sessions/messages";
import { deleteMetric, listMetrics, setBounds } from "@/core/work-sessions/metrics";
import { listReadings, recordReadings } from "@/core/work-sessions/readings";
import { pageOf, singlePageOf } from "@/server/outputs";
import { heavyOwnerProcedure, ownerProcedure } from "./guards";
import {
  markerOutput,
  messageOutput,
  metricAlertOutput,
  metricOutput,
  readingOutput,
  recordedReadingsOutput,
} from "./outputs";

export const messagesProcedures = {
  list: ownerProcedure
    .input(pageSchema)
    .output(pageOf(messageOutput))
    .query(({ ctx, input }) => listMessages(ctx.core, ctx.scope, input)),

  add: heavyOwnerProcedure
    .input(newMessageSchema)
    .output(messageOutput)
    .mutation(({ ctx, input }) => addMessage(ctx.core, ctx.scope, input)),

  delete: heavyOwnerProcedure
    .input(z.object({ messageId: idSchema }))
    .output(z.void())
    .mutation(({ ctx, input }) => deleteMessage(ctx.core, ctx.scope, input.messageId)),
};

export const metricsProcedures = {
  list: ownerProcedure.output(singlePageOf(metricOutput)).query(async ({ ctx }) => ({
    items: await listMetrics(ctx.core, ctx.scope),
    nextCursor: null,
  })),

  record: heavyOwnerProcedure
    .input(readingBatchSchema)
    .output(recordedReadingsOutput)
    .mutation(({ ctx, input }) => recordReadings(ctx.core, ctx.scope, input.readings)),

  readings: ownerProcedure
    .input(metricNameSchema)
    .input(pageSchema)
    .output(pageOf(readingOutput))
    .query(({ ctx, input }) => listReadings(ctx.core, ctx.scope, input)),

  setBounds: heavyOwnerProcedure
    .input(boundsSchema)
    .output(metricOutput)
    .mutation(({ ctx, input }) => setBounds(ctx.core, ctx.scope, input)),

  delete: heavyOwnerProcedure
    .input(metricNameSchema)
    .output(z.void())
    .mutation(({ ctx, input }) => deleteMetric(ctx.core, ctx.scope, input.name)),
};

export const markersProcedures = {
  list: ownerProcedure
    .input(pageSchema)
    .output(pageOf(markerOutput))
    .query(({ ctx, input }) => listMarkers(ctx.core, ctx.scope, input)),

  add: heavyOwnerProcedure
    .input(newMarkerSchema)
    .output(markerOutput)
    .mutation(({ ctx, input }) => addMarker(ctx.core, ctx.scope, input)),

  delete: heavyOwnerProcedure
    .input(z.object({ markerId: idSchema }))
    .output(z.void())
    .mutation(({ ctx, input }) => deleteMarker(ctx.core, ctx.scope, input.markerId)),
};

export const alertsProcedures = {
  list: ownerProcedure
    .input(alertListSchema)
    .output(pageOf(metricAlertOutput))
    .query(({ ctx, input }) => listAlerts(ctx.core, ctx.scope, input)),

  acknowledge: heavyOwnerProcedure
    .input(z.object({ alertId: idSchema }))
    .output(z.void())
    .mutation(({ ctx, input }) => acknowledgeAlert(ctx.core, ctx.scope, input.alertId)),

  acknowledgeAll: heavyOwnerProcedure
    .output(z.void())
    .mutation(({ ctx }) => acknowledgeAllAlerts(ctx.core, ctx.scope)),
};
