import { z } from "zod";
import type { WebhookKind } from "@/contract/webhooks";
import { textOf } from "@/server/outputs";

export const webhookOutput = z.object({
  id: z.string(),
  url: z.string(),
  kinds: z.array(textOf<WebhookKind>()),
  secretCreatedAt: z.date(),
  createdAt: z.date(),
});

export const listedWebhookOutput = webhookOutput.extend({
  waiting: z.number(),
  givenUp: z.number(),
  error: z.string().nullable(),
});

export const webhookWithSecretOutput = z.object({ webhook: webhookOutput, secret: z.string() });

export const deliveryOutput = z.object({
  id: z.number(),
  messageId: z.string(),
  type: z.string(),
  body: z.string(),
  status: textOf<"queued" | "sent" | "failed">(),
  attempts: z.number(),
  lastError: z.string().nullable(),
  createdAt: z.date(),
  finishedAt: z.date().nullable(),
});
