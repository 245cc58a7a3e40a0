import { z } from "zod";
import { listDeliveries, queueTestEvent, retryDeliveries } from "@/core/webhooks/deliveries";
import {
  createWebhook,
  deleteWebhook,
  listWebhooks,
  renewWebhookSecret,
  updateWebhook,
} from "@/core/webhooks/registry";
import { pageOf, singlePageOf } from "@/server/outputs";
import { adminProcedure, provedAdminProcedure, readScopeProcedure } from "@/server/trpc/procedures";
import {
  deliveryListInput,
  newWebhookInput,
  retryInput,
  webhookChangesInput,
  webhookIdInput,
} from "./inputs";
import {
  deliveryOutput,
  listedWebhookOutput,
  webhookOutput,
  webhookWithSecretOutput,
} from "./outputs";

export const adminWebhooksProcedures = {
  list: readScopeProcedure.output(singlePageOf(listedWebhookOutput)).query(async ({ ctx }) => ({
    items: await listWebhooks(ctx.core, ctx.actor),
    nextCursor: null,
  })),

  create: provedAdminProcedure
    .input(newWebhookInput)
    .output(webhookWithSecretOutput)
    .mutation(({ ctx, input }) => createWebhook(ctx.core, ctx.actor, input)),

  update: provedAdminProcedure
    .input(webhookChangesInput)
    .output(webhookOutput)
    .mutation(({ ctx, input }) => updateWebhook(ctx.core, ctx.actor, input.webhookId, input)),

  renewSecret: provedAdminProcedure
    .input(webhookIdInput)
    .output(webhookWithSecretOutput)
    .mutation(({ ctx, input }) => renewWebhookSecret(ctx.core, ctx.actor, input.webhookId)),

  delete: provedAdminProcedure
    .input(webhookIdInput)
    .output(z.void())
    .mutation(({ ctx, input }) => deleteWebhook(ctx.core, ctx.actor, input.webhookId)),

  deliveries: readScopeProcedure
    .input(deliveryListInput)
    .output(pageOf(deliveryOutput))
    .query(({ ctx, input }) => listDeliveries(ctx.core, input.webhookId, input)),

  sendTest: adminProcedure
    .input(webhookIdInput)
    .output(z.void())
    .mutation(({ ctx, input }) => queueTestEvent(ctx.core, input.webhookId)),

  retry: adminProcedure
    .input(retryInput)
    .output(z.void())
    .mutation(({ ctx, input }) => retryDeliveries(ctx.core, input.webhookId, input.deliveryId)),
};
