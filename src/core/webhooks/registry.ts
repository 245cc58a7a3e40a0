import { randomUUID } from "node:crypto";
import { asc, eq } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { MAX_WEBHOOKS } from "@/contract/webhooks";
import { type Actor, recordEvent } from "@/core/audit/record";
import type { Core } from "@/platform/core";
import { webhooks } from "@/platform/db/schema/webhooks";
import { type Tx, takeLock, transaction } from "@/platform/db/transaction";
import {
  type QueueState,
  readQueueState,
  removeReceiver,
  retryHttpDeliveriesNow,
} from "@/platform/delivery/http-queue";
import { toReceiver } from "./queue";
import { createSecret, type WebhookRow } from "./signature";

type WebhookSettings = Pick<WebhookRow, "url" | "kinds">;
type WithSecret = { webhook: WebhookRow; secret: string };

/** How the audit trail names a webhook. The rest of a URL may hold the receiver's own token. */
function toDetails({ id, url }: WebhookRow): { webhookId: string; origin: string } {
  return { webhookId: id, origin: new URL(url).origin };
}

export async function getWebhook(core: Core, id: string): Promise<WebhookRow> {
  const [webhook] = await core.db.select().from(webhooks).where(eq(webhooks.id, id));
  if (!webhook) throw new Refusal("not_found");
  return webhook;
}

function webhooksTransaction<Result>(
  core: Core,
  work: (tx: Tx) => Promise<Result>,
): Promise<Result> {
  return transaction(core, async (tx) => {
    await takeLock(tx, "webhooks");
    return work(tx);
  });
}

/** Oldest first. An API key is shown only the origin of each URL. */
export async function listWebhooks(
  core: Core,
  actor: Actor,
): Promise<Array<WebhookRow & QueueState>> {
  const rows = await core.db
    .select()
    .from(webhooks)
    .orderBy(asc(webhooks.createdAt), asc(webhooks.id));
  const listed = [];
  for (const row of rows) {
    const url = actor.key ? toDetails(row).origin : row.url;
    listed.push({ ...row, url, ...(await readQueueState(core, toReceiver(row.id))) });
  }
  return listed;
}

export function createWebhook(
  core: Core,
  actor: Actor,
  { url, kinds }: WebhookSettings,
): Promise<WithSecret> {
  return webhooksTransaction(core, async (tx) => {
    if ((await tx.db.$count(webhooks)) >= MAX_WEBHOOKS) {
      throw new Refusal("too_many_webhooks", { max: MAX_WEBHOOKS });
    }
    const [id, createdAt] = [randomUUID(), tx.clock.now()];
    const { secret, encryptedSecret } = createSecret(tx, id);
    await tx.db
      .insert(webhooks)
      .values({ id, url, kinds, encryptedSecret, secretCreatedAt: createdAt, createdAt });
    const webhook = await getWebhook(tx, id);
    const details = { ...toDetails(webhook), kinds: kinds.join(" ") };
    await recordEvent(tx, { kind: "webhook.created", actor, details });
    return { webhook, secret };
  });
}

/** What waits goes to the new URL at once. New kinds hold from the next event. */
export async function updateWebhook(
  core: Core,
  actor: Actor,
  id: string,
  changes: Partial<WebhookSettings>,
): Promise<WebhookRow> {
  const webhook = await webhooksTransaction(core, async (tx) => {
    const before = await getWebhook(tx, id);
    const { url = before.url, kinds = before.kinds } = changes;
    const changed = {
      ...(url !== before.url && { previousOrigin: toDetails(before).origin }),
      ...(kinds.join() !== before.kinds.join() && {
        kinds: kinds.join(" "),
        previousKinds: before.kinds.join(" "),
      }),
    };
    if (Object.keys(changed).length === 0) return before;
    await tx.db.update(webhooks).set({ url, kinds }).where(eq(webhooks.id, id));
    const after = { ...before, url, kinds };
    await recordEvent(tx, {
      kind: "webhook.updated",
      actor,
      details: { ...toDetails(after), ...changed },
    });
    return after;
  });
  await retryHttpDeliveriesNow(core, toReceiver(id));
  return webhook;
}

export function renewWebhookSecret(core: Core, actor: Actor, id: string): Promise<WithSecret> {
  return webhooksTransaction(core, async (tx) => {
    const before = await getWebhook(tx, id);
    const { secret, encryptedSecret } = createSecret(tx, id);
    const changes = {
      encryptedSecret,
      encryptedPreviousSecret: before.encryptedSecret,
      secretCreatedAt: tx.clock.now(),
    };
    await tx.db.update(webhooks).set(changes).where(eq(webhooks.id, id));
    await recordEvent(tx, { kind: "webhook.secret_renewed", actor, details: toDetails(before) });
    return { webhook: { ...before, ...changes }, secret };
  });
}

/** Deletes a webhook with its queue and history. The clean-up takes what a crash leaves of those. */
export async function deleteWebhook(core: Core, actor: Actor, id: string): Promise<void> {
  await webhooksTransaction(core, async (tx) => {
    const details = toDetails(await getWebhook(tx, id));
    await tx.db.delete(webhooks).where(eq(webhooks.id, id));
    await recordEvent(tx, { kind: "webhook.deleted", actor, details });
  });
  await removeReceiver(core, toReceiver(id));
}
