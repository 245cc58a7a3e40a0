// Secrets and signatures as Standard Webhooks specifies them, in its symmetric scheme.

import { createHmac, randomBytes } from "node:crypto";
import { addMs, DAY_MS, SECOND_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import type { webhooks } from "@/platform/db/schema/webhooks";

export type WebhookRow = typeof webhooks.$inferSelect;

const SECRET_PREFIX = "whsec_";
const SECRET_BYTES = 32;
/** How long a replaced secret signs too, so that a receiver can change over without a gap. */
const OVERLAP_MS = DAY_MS;

const contextOf = (webhookId: string): string => `secret of webhook ${webhookId}`;

export function createSecret(
  core: Core,
  webhookId: string,
): { secret: string; encryptedSecret: string } {
  const key = randomBytes(SECRET_BYTES).toString("base64");
  return {
    secret: SECRET_PREFIX + key,
    encryptedSecret: core.keys.encrypt(key, contextOf(webhookId)),
  };
}

function listSigningKeys(core: Core, webhook: WebhookRow): Buffer[] {
  const { id, encryptedSecret, encryptedPreviousSecret: previous, secretCreatedAt } = webhook;
  const overlaps = previous && core.clock.now() < addMs(secretCreatedAt, OVERLAP_MS);
  return (overlaps ? [encryptedSecret, previous] : [encryptedSecret]).map((encrypted) =>
    Buffer.from(core.keys.decrypt(encrypted, contextOf(id)), "base64"),
  );
}

/** The headers of one attempt. Each has its own time, so that a receiver can refuse an old one. */
export function signMessage(
  core: Core,
  webhook: WebhookRow,
  messageId: string,
  body: string,
): Record<string, string> {
  const timestamp = String(Math.floor(core.clock.now().getTime() / SECOND_MS));
  const signatures = listSigningKeys(core, webhook).map((key) =>
    createHmac("sha256", key).update(`${messageId}.${timestamp}.${body}`).digest("base64"),
  );
  return {
    "webhook-id": messageId,
    "webhook-timestamp": timestamp,
    "webhook-signature": signatures.map((signature) => `v1,${signature}`).join(" "),
  };
}
