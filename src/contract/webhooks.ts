import { ALERT_KINDS, type AlertKind } from "./alerts";
import { AUDIT_KINDS, type AuditKind } from "./audit-kinds";

/** What a webhook can ask for: a kind of audit event, or a kind of alert when it is raised. */
export type WebhookKind = AuditKind | `alert.${AlertKind}`;

export const toWebhookKind = (kind: AlertKind): WebhookKind => `alert.${kind}`;

export const WEBHOOK_KINDS: WebhookKind[] = [...AUDIT_KINDS, ...ALERT_KINDS.map(toWebhookKind)];

/** The type of the event that "Send a test" makes. No webhook has to ask for it. */
export const TEST_EVENT_TYPE = "webhook.test";

export const MAX_WEBHOOKS = 20;
export const MAX_WEBHOOK_URL_LENGTH = 2000;
