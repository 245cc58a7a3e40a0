import { eq } from "drizzle-orm";
import type { Page, PageRequest } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import { TEST_EVENT_TYPE } from "@/contract/webhooks";
import type { Core } from "@/platform/core";
import type { DeliveryStatus } from "@/platform/db/schema/delivery";
import { webhooks } from "@/platform/db/schema/webhooks";
import { transaction } from "@/platform/db/transaction";
import {
  type HttpDelivery,
  listHttpDeliveries,
  listReceiverIds,
  removeReceiver,
  repeatHttpDelivery,
  requeueGivenUpHttpDeliveries,
  retryHttpDeliveriesNow,
  toDestinationId,
} from "@/platform/delivery/http-queue";
import { skipPauseWait } from "@/platform/delivery/pause";
import { queueForWebhook, RECEIVER_KIND, readMessage, toReceiver } from "./queue";
import { getWebhook } from "./registry";

/** `body` is the text that is sent. */
type ListedDelivery = HttpDelivery & { messageId: string; type: string; body: string };

/** Newest first. */
export async function listDeliveries(
  core: Core,
  webhookId: string,
  request: PageRequest & { status?: DeliveryStatus },
): Promise<Page<ListedDelivery>> {
  await getWebhook(core, webhookId);
  const page = await listHttpDeliveries(core, toReceiver(webhookId), request);
  const items = page.items.map((delivery) => {
    const { messageId, body } = readMessage(delivery);
    return { ...delivery, messageId, type: body.type, body: JSON.stringify(body) };
  });
  return { ...page, items };
}

/** The test goes the way of any event, so its outcome is among the deliveries. */
export async function queueTestEvent(core: Core, webhookId: string): Promise<void> {
  await getWebhook(core, webhookId);
  await transaction(core, (tx) =>
    queueForWebhook(
      tx,
      webhookId,
      [{ type: TEST_EVENT_TYPE, data: { webhookId } }],
      tx.clock.now(),
    ),
  );
  await skipPauseWait(core, toDestinationId(toReceiver(webhookId)));
}

/** Sends one delivery again or, without its id, all that wait or were given up. */
export async function retryDeliveries(
  core: Core,
  webhookId: string,
  deliveryId?: number,
): Promise<void> {
  const receiver = toReceiver((await getWebhook(core, webhookId)).id);
  if (deliveryId === undefined) {
    await requeueGivenUpHttpDeliveries(core, receiver);
    await retryHttpDeliveriesNow(core, receiver);
  } else if (!(await repeatHttpDelivery(core, receiver, deliveryId)))
    throw new Refusal("not_found");
}

export async function removeDeliveriesOfDeletedWebhooks(core: Core): Promise<number> {
  let removed = 0;
  for (const id of await listReceiverIds(core, RECEIVER_KIND)) {
    const exists = (await core.db.$count(webhooks, eq(webhooks.id, id))) > 0;
    if (!exists) removed += await removeReceiver(core, toReceiver(id));
  }
  return removed;
}
