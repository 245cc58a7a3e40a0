import type { AuditDetails, AuditKind } from "@/contract/audit-kinds";
import type { SignInNames } from "@/contract/sign-in-names";
import type { WebhookEvent } from "@/core/webhooks/queue";
import type { Client } from "@/platform/client";

type Person = SignInNames & { id?: string | null };
type RecordedEvent = {
  kind: AuditKind;
  actor: { user?: Person; key?: { id: string; name: string }; client?: Client };
  subject?: Person;
  details: AuditDetails;
};

function toPerson(person?: Person): Person | null {
  return person ? { id: person.id ?? null, email: person.email, username: person.username } : null;
}

/**
 * An audit event as webhooks are sent it. The format is public. Each field is named, because callers
 * pass the whole row of a user or a key.
 */
export function toWebhookEvent(event: RecordedEvent): WebhookEvent {
  const { user, key, client } = event.actor;
  // That hash is of text that may be a password.
  const { typedHash, ...details } = event.details;
  const data = {
    subject: toPerson(event.subject),
    actor: toPerson(user),
    apiKey: key ? { id: key.id, name: key.name } : null,
    ip: client?.ip ?? null,
    userAgent: client?.userAgent ?? null,
    details,
  };
  return { type: event.kind, data };
}
