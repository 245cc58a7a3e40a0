import { and, eq, gt, lt } from "drizzle-orm";
import { addMs, DAY_MS, HOUR_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { randomSecret, sha256 } from "@/platform/crypto";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { type LinkPurpose, links } from "@/platform/db/schema/users";
import type { Tx } from "@/platform/db/transaction";

export type Link = typeof links.$inferSelect;
type LinkDetails = Partial<Pick<Link, "mailed" | "newEmail" | "sessionId">>;

export const LINK_KINDS: Record<LinkPurpose, { page: string; lifetimeMs: number }> = {
  setup: { page: "/setup", lifetimeMs: DAY_MS },
  password_reset: { page: "/reset-password", lifetimeMs: HOUR_MS },
  invitation: { page: "/invitation", lifetimeMs: 7 * DAY_MS },
  email_change: { page: "/confirm-email", lifetimeMs: HOUR_MS },
};

/** A link and the row to store for it. The path holds the only copy of its secret. */
export function draftLink(
  core: Core,
  purpose: LinkPurpose,
  userId: string | null,
  details: LinkDetails = {},
): { path: string; row: Link } {
  const { page, lifetimeMs } = LINK_KINDS[purpose];
  const secret = randomSecret();
  const expiresAt = addMs(core.clock.now(), lifetimeMs);
  const { mailed = false, newEmail = null, sessionId = null } = details;
  const secretHash = sha256(secret);
  const row = { secretHash, purpose, userId, mailed, newEmail, sessionId, expiresAt };
  return { path: `${page}?token=${secret}`, row };
}

/** Stores a new link and returns its path. The user's older link of that purpose is deleted. */
export async function createLink(
  tx: Tx,
  purpose: LinkPurpose,
  userId: string | null,
  details: LinkDetails = {},
): Promise<string> {
  if (userId) await deleteLink(tx, userId, purpose);
  const { path, row } = draftLink(tx, purpose, userId, details);
  await tx.db.insert(links).values(row);
  return path;
}

export async function findLink(core: Core, secretHash: string): Promise<Link | undefined> {
  const live = and(eq(links.secretHash, secretHash), gt(links.expiresAt, core.clock.now()));
  const [link] = await core.db.select().from(links).where(live);
  return link;
}

/** The user's links, including expired ones that the clean-up has not removed. */
export function listLinks(core: Core, userId: string): Promise<Link[]> {
  return core.db.select().from(links).where(eq(links.userId, userId));
}

async function deleteLink(tx: Tx, userId: string, purpose: LinkPurpose): Promise<void> {
  await tx.db.delete(links).where(and(eq(links.userId, userId), eq(links.purpose, purpose)));
}

/** Deletes the user's links of every purpose. */
export async function deleteAllLinksOf(tx: Tx, userId: string): Promise<void> {
  await tx.db.delete(links).where(eq(links.userId, userId));
}

export function removeExpiredLinks(core: Core): Promise<number> {
  return deleteInBatches(core.db, links, lt(links.expiresAt, core.clock.now()));
}
