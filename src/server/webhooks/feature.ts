import { removeDeliveriesOfDeletedWebhooks } from "@/core/webhooks/deliveries";
import { sendWebhooks } from "@/core/webhooks/send";
import type { ServerFeature } from "@/server/feature";
import { adminWebhooksProcedures } from "./procedures";

const POLL_MS = 500;

export const webhooks = {
  procedures: { admin: { webhooks: adminWebhooksProcedures } },
  jobs: [{ name: "send webhooks", everyMs: POLL_MS, run: sendWebhooks }],
  cleanup: { deletedWebhooksDeliveries: removeDeliveriesOfDeletedWebhooks },
} satisfies ServerFeature;
