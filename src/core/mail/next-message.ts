import { and, asc, desc, eq, lte, type SQL } from "drizzle-orm";
import type { Core } from "@/platform/core";
import { mailOutbox } from "@/platform/db/schema/system";
import type { OutboxRow } from "./outbox";

/** How many messages at each end of the queue are searched for one that is not an invitation. */
const LOOK_AHEAD = 4;

function listDue(core: Core, ...order: SQL[]): Promise<OutboxRow[]> {
  return core.db
    .select()
    .from(mailOutbox)
    .where(and(eq(mailOutbox.status, "queued"), lte(mailOutbox.nextAttemptAt, core.clock.now())))
    .orderBy(...order)
    .limit(LOOK_AHEAD);
}

const isUrgent = ({ template }: OutboxRow): boolean => template !== "invitation";

/** The message to send now, if any. */
export async function findNextMessage(
  core: Core,
  isPaused: boolean,
): Promise<OutboxRow | undefined> {
  // The least tried, so that a message which is always refused cannot keep up the pause.
  if (isPaused) return (await listDue(core, asc(mailOutbox.attempts), desc(mailOutbox.id)))[0];
  const oldest = await listDue(core, asc(mailOutbox.nextAttemptAt));
  if (oldest.length === 0) return undefined;
  // A roster's invitations can take hours to send, and a reset link must not wait behind them.
  const urgent =
    oldest.find(isUrgent) ?? (await listDue(core, desc(mailOutbox.nextAttemptAt))).find(isUrgent);
  return urgent ?? oldest[0];
}
