import { count, eq, min } from "drizzle-orm";
import type { MailPauseReason } from "@/contract/mail";
import { addMs, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { mailDelivery, mailOutbox } from "@/platform/db/schema/system";

export type MailPause = NonNullable<typeof mailDelivery.$inferSelect.pause>;

export type MailPauseReport = {
  reason: MailPauseReason;
  /** The mail server's own words. */
  cause: string;
  since: Date;
  retryAt: Date;
  waiting: number;
};

const FIRST_PAUSE_MS = 5 * SECOND_MS;
export const LONGEST_PAUSE_MS = 15 * MINUTE_MS;
/**
 * The longest pause after a failed connection. It is short, because retrying cannot lock the
 * mailbox, and a reset link should follow soon after an outage.
 */
const LONGEST_CONNECTION_PAUSE_MS = MINUTE_MS;

export const DELIVERY_ROW_ID = 1;
export const isDeliveryRow = eq(mailDelivery.id, DELIVERY_ROW_ID);

/** The pause, and whether it is time to try one message, which either ends it or prolongs it. */
export async function readPause(core: Core): Promise<{ pause?: MailPause; mayTry: boolean }> {
  const [row] = await core.db.select().from(mailDelivery).where(isDeliveryRow);
  const mayTry = !row?.retryAt || row.retryAt <= core.clock.now();
  return { pause: row?.pause ?? undefined, mayTry };
}

/**
 * Pauses the outbox, for twice as long each time. `previous` is the pause that was in force, if
 * any.
 */
export async function pauseDelivery(
  core: Core,
  { reason, cause }: Pick<MailPause, "reason" | "cause">,
  previous: MailPause | undefined,
): Promise<void> {
  const now = core.clock.now();
  const { tries = 0, sinceMs = now.getTime() } = previous ?? {};
  const longestMs = reason === "connection" ? LONGEST_CONNECTION_PAUSE_MS : LONGEST_PAUSE_MS;
  await core.db
    .update(mailDelivery)
    .set({
      pause: { reason, cause, sinceMs, tries: tries + 1 },
      retryAt: addMs(now, Math.min(FIRST_PAUSE_MS * 2 ** tries, longestMs)),
    })
    .where(isDeliveryRow);
  if (previous?.reason !== reason) core.log.warn({ reason, cause }, "mail is paused");
}

export async function endPause(core: Core): Promise<void> {
  await core.db.update(mailDelivery).set({ pause: null, retryAt: null }).where(isDeliveryRow);
  core.log.info("mail is no longer paused");
}

export async function skipPauseWait(core: Core): Promise<void> {
  await core.db.update(mailDelivery).set({ retryAt: null }).where(isDeliveryRow);
}

/** Describes the pause for admins. Null unless messages are waiting because of one. */
export async function reportPause(core: Core): Promise<MailPauseReport | null> {
  const [row] = await core.db.select().from(mailDelivery).where(isDeliveryRow);
  if (!row?.pause) return null;
  const [queue] = await core.db
    .select({ waiting: count(), firstDueAt: min(mailOutbox.nextAttemptAt) })
    .from(mailOutbox)
    .where(eq(mailOutbox.status, "queued"));
  if (!queue?.firstDueAt) return null;
  const { waiting, firstDueAt } = queue;
  const { reason, cause, sinceMs } = row.pause;
  const times = [firstDueAt, row.retryAt, core.clock.now()].map((time) => time?.getTime() ?? 0);
  return {
    reason,
    cause,
    since: new Date(sinceMs),
    retryAt: new Date(Math.max(...times)),
    waiting,
  };
}
