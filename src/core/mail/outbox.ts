import { and, desc, eq, inArray, isNotNull, lt } from "drizzle-orm";
import type { Page, PageRequest } from "@/contract/paging";
import { Refusal } from "@/contract/reasons";
import type { Core } from "@/platform/core";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { belowId, toPage } from "@/platform/db/paging";
import { mailOutbox } from "@/platform/db/schema/system";
import type { Tx } from "@/platform/db/transaction";
import { skipPauseWait } from "@/platform/delivery/pause";
import { MAIL_DESTINATION_ID } from "./pause";
import type { Mail } from "./render";

export type OutboxRow = typeof mailOutbox.$inferSelect;

export function canSendMail(core: Core): boolean {
  return core.config.smtp !== undefined;
}

export function assertCanSendMail(core: Core): void {
  if (!canSendMail(core)) throw new Refusal("mail_not_configured");
}

export function canMailUser(core: Core, user: { email: string | null }): boolean {
  return canSendMail(core) && user.email !== null;
}

export function assertHasEmail(user: { email: string | null }): asserts user is { email: string } {
  if (user.email === null) throw new Refusal("no_email");
}

/**
 * Queues mail in the transaction of the change that it reports. It does nothing without SMTP_URL,
 * or for a user without an email address.
 */
export async function queueMail(tx: Tx, ...mails: Mail[]): Promise<void> {
  if (!canSendMail(tx)) return;
  const now = tx.clock.now();
  const rows = mails.flatMap(({ to: { email, name, locale }, ...content }) => {
    if (email === null) return [];
    const body = JSON.stringify({ ...content, to: { email, name, locale } });
    return {
      recipient: email,
      template: content.template,
      encryptedBody: tx.keys.encrypt(body, `mail to ${email}`),
      status: "queued" as const,
      createdAt: now,
      nextAttemptAt: now,
    };
  });
  if (rows.length > 0) await tx.db.insert(mailOutbox).values(rows);
}

export function openQueuedMail(core: Core, row: OutboxRow): Mail {
  return JSON.parse(core.keys.decrypt(row.encryptedBody ?? "", `mail to ${row.recipient}`));
}

/** Messages that were given up, and those that will be tried again. */
export async function listFailedMail(
  core: Core,
  { cursor, limit }: PageRequest,
): Promise<Page<Omit<OutboxRow, "encryptedBody">>> {
  const rows = await core.db
    .select()
    .from(mailOutbox)
    .where(
      and(
        inArray(mailOutbox.status, ["queued", "failed"]),
        isNotNull(mailOutbox.lastError),
        belowId(mailOutbox.id, cursor),
      ),
    )
    .orderBy(desc(mailOutbox.id))
    .limit(limit + 1);
  const items = rows.map(({ encryptedBody, ...row }) => row);
  return toPage(items, limit, ({ id }) => String(id));
}

export async function retryQueuedMailNow(core: Core): Promise<void> {
  await core.db
    .update(mailOutbox)
    .set({ nextAttemptAt: core.clock.now() })
    .where(and(eq(mailOutbox.status, "queued"), isNotNull(mailOutbox.lastError)));
  await skipPauseWait(core, MAIL_DESTINATION_ID);
}

export function removeMailBefore(core: Core, before: Date): Promise<number> {
  return deleteInBatches(core.db, mailOutbox, lt(mailOutbox.createdAt, before));
}
