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
import { ownerProcedure } from "./guards";

export const messagesProcedures = {
  list: ownerProcedure
    .input(pageSchema)
    .query(({ ctx, input }) => listMessages(ctx.core, ctx.scope, input)),

  add: ownerProcedure
    .input(newMessageSchema)
    .mutation(({ ctx, input }) => addMessage(ctx.core, ctx.scope, input)),

  delete: ownerProcedure
    .input(z.object({ messageId: idSchema }))
    .mutation(({ ctx, input }) => deleteMessage(ctx.core, ctx.scope, input.messageId)),
};

export const metricsProcedures = {
  list: ownerProcedure.query(async ({ ctx }) => ({
    items: await listMetrics(ctx.core, ctx.scope),
    nextCursor: null,
  })),

  record: ownerProcedure
    .input(readingBatchSchema)
    .mutation(({ ctx, input }) => recordReadings(ctx.core, ctx.scope, input.readings)),

  readings: ownerProcedure
    .input(metricNameSchema)
    .input(pageSchema)
    .query(({ ctx, input }) => listReadings(ctx.core, ctx.scope, input)),

  setBounds: ownerProcedure
    .input(boundsSchema)
    .mutation(({ ctx, input }) => setBounds(ctx.core, ctx.scope, input)),

  delete: ownerProcedure
    .input(metricNameSchema)
    .mutation(({ ctx, input }) => deleteMetric(ctx.core, ctx.scope, input.name)),
};

export const markersProcedures = {
  list: ownerProcedure
    .input(pageSchema)
    .query(({ ctx, input }) => listMarkers(ctx.core, ctx.scope, input)),

  add: ownerProcedure
    .input(newMarkerSchema)
    .mutation(({ ctx, input }) => addMarker(ctx.core, ctx.scope, input)),

  delete: ownerProcedure
    .input(z.object({ markerId: idSchema }))
    .mutation(({ ctx, input }) => deleteMarker(ctx.core, ctx.scope, input.markerId)),
};

export const alertsProcedures = {
  list: ownerProcedure
    .input(alertListSchema)
    .query(({ ctx, input }) => listAlerts(ctx.core, ctx.scope, input)),

  acknowledge: ownerProcedure
    .input(z.object({ alertId: idSchema }))
    .mutation(({ ctx, input }) => acknowledgeAlert(ctx.core, ctx.scope, input.alertId)),

  acknowledgeAll: ownerProcedure.mutation(({ ctx }) => acknowledgeAllAlerts(ctx.core, ctx.scope)),
};
