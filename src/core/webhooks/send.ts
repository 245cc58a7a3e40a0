import { inArray } from "drizzle-orm";
import { createBatcher } from "@/platform/batcher";
import { type Core, perNode } from "@/platform/core";
import { webhooks } from "@/platform/db/schema/webhooks";
import { deliverOverHttp, type HttpChannel } from "@/platform/delivery/http-delivery";
import { RECEIVER_KIND, readMessage } from "./queue";
import { signMessage, type WebhookRow } from "./signature";

const webhookReaderOf = perNode((core) =>
  createBatcher(async (ids: string[]): Promise<Array<WebhookRow | undefined>> => {
    const rows = await core.db
      .select()
      .from(webhooks)
      .where(inArray(webhooks.id, [...new Set(ids)]));
    return ids.map((id) => rows.find((row) => row.id === id));
  }),
);

const WEBHOOKS: HttpChannel = {
  kind: RECEIVER_KIND,
  // A receiver with the wrong secret answers 4xx, and should get its events once that is mended.
  keepsRetryingRefusals: true,
  async toRequest(core, webhookId, delivery) {
    const webhook = await webhookReaderOf(core)(webhookId);
    if (!webhook) return undefined;
    const message = readMessage(delivery);
    const body = JSON.stringify(message.body);
    const signed = signMessage(core, webhook, message.messageId, body);
    return { url: webhook.url, headers: { "content-type": "application/json", ...signed }, body };
  },
};

export function sendWebhooks(core: Core, stop?: AbortSignal): Promise<void> {
  return deliverOverHttp(core, WEBHOOKS, stop);
}
