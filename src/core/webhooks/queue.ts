import { randomUUID } from "node:crypto";
import type { TEST_EVENT_TYPE, WebhookKind } from "@/contract/webhooks";
import { webhooks } from "@/platform/db/schema/webhooks";
import type { Tx } from "@/platform/db/transaction";
import {
  type HttpDelivery,
  queueHttpDeliveries,
  type Receiver,
} from "@/platform/delivery/http-queue";

export const RECEIVER_KIND = "webhook";

/** `data` must hold no secret: it is stored as it is, shown to admins and sent. */
export type WebhookEvent = { type: WebhookKind | typeof TEST_EVENT_TYPE; data: object };

/** What is stored of a delivery. Every attempt has this id and this body. */
export type WebhookMessage = { messageId: string; body: WebhookEvent & { timestamp: string } };

export const toReceiver = (id: string): Receiver => ({ kind: RECEIVER_KIND, id });

export const readMessage = ({ payload }: HttpDelivery): WebhookMessage => JSON.parse(payload);

export function queueForWebhook(
  tx: Tx,
  webhookId: string,
  events: WebhookEvent[],
  at: Date,
): Promise<void> {
  const messages = events.map(
    ({ type, data }): WebhookMessage => ({
      messageId: `msg_${randomUUID()}`,
      body: { type, timestamp: at.toISOString(), data },
    }),
  );
  return queueHttpDeliveries(tx, toReceiver(webhookId), messages);
}

/** Queues each event for the webhooks that ask for it, so that both commit together or not at all. */
export async function queueWebhookEvents(tx: Tx, events: WebhookEvent[], at: Date): Promise<void> {
  const receivers = await tx.db.select({ id: webhooks.id, kinds: webhooks.kinds }).from(webhooks);
  for (const { id, kinds } of receivers) {
    const wanted = events.filter(({ type }) => kinds.includes(type as WebhookKind));
    if (wanted.length > 0) await queueForWebhook(tx, id, wanted, at);
  }
}
