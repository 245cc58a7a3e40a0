import { z } from "zod";
import { isWebUrl } from "@/contract/oidc-urls";
import { pageSchema } from "@/contract/paging";
import { RULES } from "@/contract/problems";
import { idSchema } from "@/contract/users";
import { MAX_WEBHOOK_URL_LENGTH, WEBHOOK_KINDS } from "@/contract/webhooks";
import { isAllowedUrl } from "@/platform/outbound/ip-guard";

export const webhookIdInput = z.object({ webhookId: idSchema });

export const newWebhookInput = z.object({
  url: z
    .string()
    .trim()
    .max(MAX_WEBHOOK_URL_LENGTH)
    .refine(isWebUrl, { message: RULES.invalid_url, abort: true })
    .refine(isAllowedUrl, RULES.forbidden_ip),
  kinds: z
    .array(z.enum(WEBHOOK_KINDS))
    .min(1)
    .overwrite((kinds) => [...new Set(kinds)].sort()),
});

export const webhookChangesInput = newWebhookInput.partial().extend(webhookIdInput.shape);

export const deliveryListInput = pageSchema.extend({
  ...webhookIdInput.shape,
  status: z.enum(["queued", "sent", "failed"]).optional(),
});

export const retryInput = webhookIdInput.extend({ deliveryId: z.int().positive().optional() });
