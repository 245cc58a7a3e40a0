import { and, asc, desc, eq, lte, type SQL } from "drizzle-orm";
import type { Core } from "@/platform/core";
import { mailOutbox } from "@/platform/db/schema/system";
import type { OutboxRow } from "./outbox";
import { type MailPause, readPause } from "./pause";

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

/** The message to send now, if any, and the current pause, which a success would end. */
export async function findNextMessage(
  core: Core,
): Promise<{ row: OutboxRow; pause: MailPause | undefined } | undefined> {
  const oldest = await listDue(core, asc(mailOutbox.nextAttemptAt));
  const [first] = oldest;
  if (!first) return undefined;
  const { pause, mayTry } = await readPause(core);
  if (!mayTry) return undefined;
  if (pause) {
    // The least tried, so that a message which is always refused cannot keep up the pause.
    const [row] = await listDue(core, asc(mailOutbox.attempts), desc(mailOutbox.id));
    return row && { row, pause };
  }
  // A roster's invitations can take hours to send, and a reset link must not wait behind them.
  const urgent =
    oldest.find(isUrgent) ?? (await listDue(core, desc(mailOutbox.nextAttemptAt))).find(isUrgent);
  return { row: urgent ?? first, pause };
}
