import { and, eq, gt, inArray, type SQL } from "drizzle-orm";
import type { AuditFilter, AuditKind } from "@/contract/audit";
import type { Page, PageRequest } from "@/contract/paging";
import type { BrowserLabel } from "@/contract/sign-in";
import { describeBrowser, normaliseIp } from "@/platform/client";
import type { Core } from "@/platform/core";
import { assertUserScope, type UserScope } from "@/platform/db/conditions";
import { newestFirst, timeCursor, toPage, within } from "@/platform/db/paging";
import { auditEvents } from "@/platform/db/schema/audit";
import { emailSpellings } from "@/platform/email-spellings";
import type { EventRow } from "./record";

export type AuditEvent = Omit<EventRow, "nonce" | "mac" | "chainHash"> &
  BrowserLabel & {
    /** The second browser that some kinds name in their details. */
    otherBrowser: BrowserLabel | null;
  };

function toEvent({ nonce, mac, chainHash, ...event }: EventRow): AuditEvent {
  const other = event.details.otherUserAgent ?? event.details.previousUserAgent;
  const otherBrowser = typeof other === "string" ? describeBrowser(other) : null;
  return { ...event, ...describeBrowser(event.userAgent), otherBrowser };
}

/**
 * The conditions for "actor or subject", to be run as separate queries. Each has its own index, and
 * one query with OR would sort all that it matches.
 */
function peopleOf({ userId, email }: AuditFilter): Array<SQL | undefined> {
  const { subjectId, actorId, subjectEmail, actorEmail } = auditEvents;
  if (userId) return [eq(subjectId, userId), eq(actorId, userId)];
  if (!email) return [undefined];
  return emailSpellings(email).flatMap((text) => [eq(subjectEmail, text), eq(actorEmail, text)]);
}

async function selectEvents(
  core: Core,
  alternatives: Array<SQL | undefined>,
  { cursor, limit }: PageRequest,
): Promise<Page<AuditEvent>> {
  const { where, order } = newestFirst(auditEvents.at, auditEvents.id, cursor);
  const found = await Promise.all(
    alternatives.map((alternative) =>
      core.db
        .select()
        .from(auditEvents)
        .where(and(alternative, where))
        .orderBy(...order)
        .limit(limit + 1),
    ),
  );
  const rows = [...new Map(found.flat().map((row) => [row.id, row])).values()].sort(
    (left, right) => right.at.getTime() - left.at.getTime() || right.id - left.id,
  );
  const page = toPage(rows, limit, (row) => timeCursor(row.at, row.id));
  return { ...page, items: page.items.map(toEvent) };
}

export async function listEvents(
  core: Core,
  request: AuditFilter & PageRequest & UserScope,
): Promise<Page<AuditEvent>> {
  assertUserScope(request);
  const { kind, address: ip } = request;
  const filter = and(
    kind && eq(auditEvents.kind, kind),
    ip ? eq(auditEvents.address, normaliseIp(ip) ?? ip) : undefined,
    within(auditEvents.at, request),
  );
  return selectEvents(
    core,
    peopleOf(request).map((person) => and(person, filter)),
    request,
  );
}

/** A user's own history. It names an admin who acted, but not their IP address or browser. */
export async function listOwnEvents(
  core: Core,
  userId: string,
  request: PageRequest,
): Promise<Page<AuditEvent>> {
  const page = await selectEvents(core, [eq(auditEvents.subjectId, userId)], request);
  const hidden = { address: null, userAgent: null, browser: null, os: null };
  const items = page.items.map((event) =>
    event.actorId && event.actorId !== userId ? { ...event, ...hidden } : event,
  );
  return { ...page, items };
}

export function listOwnEventsSince(
  core: Core,
  userId: string,
  kinds: AuditKind[],
  since: Date,
): Promise<Page<AuditEvent>> {
  const { subjectId, kind, at } = auditEvents;
  const match = and(eq(subjectId, userId), inArray(kind, kinds), gt(at, since));
  return selectEvents(core, [match], { limit: 20 });
}
