import { count, eq, min } from "drizzle-orm";
import type { MailPauseReason } from "@/contract/mail";
import type { Core } from "@/platform/core";
import { mailOutbox } from "@/platform/db/schema/system";
import { readPause } from "@/platform/delivery/pause";

export type MailPauseReport = {
  reason: MailPauseReason;
  /** The mail server's own words. */
  cause: string;
  since: Date;
  retryAt: Date;
  waiting: number;
};

export const MAIL_DESTINATION_ID = "mail";

export async function isMailPaused(core: Core): Promise<boolean> {
  return (await readPause(core, MAIL_DESTINATION_ID)).pause !== undefined;
}

/** Describes the pause for admins. Null unless messages are waiting because of one. */
export async function reportPause(core: Core): Promise<MailPauseReport | null> {
  const { pause, retryAt } = await readPause(core, MAIL_DESTINATION_ID);
  if (!pause) return null;
  const [queue] = await core.db
    .select({ waiting: count(), firstDueAt: min(mailOutbox.nextAttemptAt) })
    .from(mailOutbox)
    .where(eq(mailOutbox.status, "queued"));
  if (!queue?.firstDueAt) return null;
  const { waiting, firstDueAt } = queue;
  const times = [firstDueAt, retryAt, core.clock.now()].map((time) => time?.getTime() ?? 0);
  return {
    reason: pause.reason as MailPauseReason,
    cause: pause.cause,
    since: new Date(pause.sinceMs),
    retryAt: new Date(Math.max(...times)),
    waiting,
  };
}
