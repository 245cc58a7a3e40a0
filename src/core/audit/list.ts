import { and, eq, gt, inArray, type SQL } from "drizzle-orm";
import type { AuditFilter, AuditKind } from "@/contract/audit";
import type { Page, PageRequest } from "@/contract/paging";
import type { BrowserLabel } from "@/contract/sign-in";
import { type SignInNames, toSignInNames } from "@/contract/sign-in-names";
import { describeBrowser, normaliseIp } from "@/platform/client";
import type { Core } from "@/platform/core";
import { assertUserScope, type UserScope } from "@/platform/db/conditions";
import { newestFirst, timeCursor, toPage, within } from "@/platform/db/paging";
import { auditEvents } from "@/platform/db/schema/audit";
import { users } from "@/platform/db/schema/users";
import { emailSpellings } from "@/platform/email-spellings";
import { readKeyName } from "./key-actor";
import type { EventRow } from "./record";

export type AuditEvent = Omit<EventRow, "nonce" | "mac" | "chainHash"> &
  BrowserLabel & {
    /** Given in place of the email address for a user who had none. */
    actorUsername: string | null;
    subjectUsername: string | null;
    /** The name of the API key that acted. `actorId` is then the key's id. */
    actorKey: string | null;
    /** The second browser that some kinds name in their details. */
    otherBrowser: BrowserLabel | null;
  };

/** Reads a stored sign-in name. Without an id it is whatever a stranger typed as an email address. */
function readNames(id: string | null, stored: string | null): SignInNames {
  return id ? toSignInNames(stored) : { email: stored, username: null };
}

function toEvent({ nonce, mac, chainHash, ...event }: EventRow): AuditEvent {
  const other = event.details.otherUserAgent ?? event.details.previousUserAgent;
  const otherBrowser = typeof other === "string" ? describeBrowser(other) : null;
  const actorKey = readKeyName(event.actorEmail);
  const actor = readNames(event.actorId, actorKey ? null : event.actorEmail);
  const subject = readNames(event.subjectId, event.subjectEmail);
  return {
    ...event,
    actorEmail: actor.email,
    actorUsername: actor.username,
    actorKey,
    subjectEmail: subject.email,
    subjectUsername: subject.username,
    ...describeBrowser(event.userAgent),
    otherBrowser,
  };
}

/**
 * The conditions for "actor or subject", to be run as separate queries. Each has its own index, and
 * one query with OR would sort all that it matches.
 */
async function peopleOf(
  core: Core,
  { userId, email }: AuditFilter,
): Promise<Array<SQL | undefined>> {
  const { subjectId, actorId, subjectEmail, actorEmail } = auditEvents;
  const byId = (id: string): SQL[] => [eq(subjectId, id), eq(actorId, id)];
  if (userId) return byId(userId);
  if (!email) return [undefined];
  // The events of a user who has both names hold only the email address.
  const holders = email.includes("@")
    ? []
    : await core.db.select({ id: users.id }).from(users).where(eq(users.username, email));
  return [
    ...emailSpellings(email).flatMap((text) => [eq(subjectEmail, text), eq(actorEmail, text)]),
    ...holders.flatMap(({ id }) => byId(id)),
  ];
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
    (await peopleOf(core, request)).map((person) => and(person, filter)),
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
