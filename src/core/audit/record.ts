import type { AuditDetails, KindWithDetails } from "@/contract/audit-kinds";
import { type SignInNames, signInNameOf } from "@/contract/sign-in-names";
import { queueWebhookEvents } from "@/core/webhooks/queue";
import type { Client } from "@/platform/client";
import { randomSecret } from "@/platform/crypto";
import { auditEvents } from "@/platform/db/schema/audit";
import type { Tx } from "@/platform/db/transaction";
import { toStoredKeyName } from "./key-actor";
import { toWebhookEvent } from "./webhook-event";

/** Who acted, a user or an API key, and from where. The command line has none of them. */
export type Actor = {
  user?: SignInNames & { id: string };
  key?: { id: string; name: string };
  /** The identity provider asked for it. The details of its events say so. */
  byProvider?: true;
  client?: Client;
};

export type EventSubject = SignInNames & { id?: string };

export type NewEvent = KindWithDetails & {
  actor: Actor;
  /** Whom it was done to. An attempt on an unknown account has no id. */
  subject?: EventSubject;
};

export type EventRow = typeof auditEvents.$inferSelect;
type Content = Omit<EventRow, "id" | "mac" | "sequence" | "chainHash">;

/** What an event's MAC covers. Stored events depend on this order. */
export function signedText(event: Content): string {
  const { at, kind, actorId, actorEmail, subjectId, subjectEmail, address, userAgent } = event;
  const fields = [kind, actorId, actorEmail, subjectId, subjectEmail, address, userAgent];
  const nonce = event.nonce === null ? [] : [event.nonce];
  return JSON.stringify(["audit event", at.getTime(), ...fields, event.details, ...nonce]);
}

function detailsOf({ actor: { byProvider }, details }: NewEvent): AuditDetails {
  return { ...details, ...(byProvider && { byProvider }) };
}

function storedNameOf({ user, key }: Actor): string | null {
  if (user) return signInNameOf(user);
  return key ? toStoredKeyName(key.name) : null;
}

/**
 * Stores signed events, and queues their webhooks. It takes no lock: they join the chain afterwards,
 * in `sealEvents`.
 */
export async function recordEvents(tx: Tx, events: NewEvent[]): Promise<void> {
  if (events.length === 0) return;
  const at = tx.clock.now();
  const detailed = events.map((event) => ({ ...event, details: detailsOf(event) }));
  const rows = detailed.map(({ kind, actor, subject, details }) => {
    const content: Content = {
      at,
      kind,
      actorId: actor.user?.id ?? actor.key?.id ?? null,
      actorEmail: storedNameOf(actor),
      subjectId: subject?.id ?? null,
      subjectEmail: subject ? signInNameOf(subject) : null,
      address: actor.client?.ip ?? null,
      userAgent: actor.client?.userAgent ?? null,
      details,
      nonce: randomSecret(12),
    };
    return { ...content, mac: tx.keys.sign(signedText(content)) };
  });
  await tx.db.insert(auditEvents).values(rows);
  await queueWebhookEvents(tx, detailed.map(toWebhookEvent), at);
}

export function recordEvent(tx: Tx, event: NewEvent): Promise<void> {
  return recordEvents(tx, [event]);
}
