import { MINUTE_MS, SECOND_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { mailOutbox } from "@/platform/db/schema/system";
import { deliverTo } from "@/platform/delivery/deliver";
import type { Destination } from "@/platform/delivery/destination";
import { findNextMessage } from "./next-message";
import { canSendMail, type OutboxRow } from "./outbox";
import { MAIL_DESTINATION_ID } from "./pause";
import { sendQueuedMessage } from "./send";

export const MAIL_SERVER: Destination<OutboxRow> = {
  id: MAIL_DESTINATION_ID,
  queue: mailOutbox,
  // Microsoft 365 allows three connections, and one is left for a test or `doctor`.
  maxAttemptsAtOnce: 2,
  // So that a wrong password is tried only once.
  headStartMs: SECOND_MS,
  claimMs: MINUTE_MS,
  // Longer, since taking over too early sends a second copy.
  messageClaimMs: 5 * MINUTE_MS,
  async listDue(core, { isPaused }) {
    const row = await findNextMessage(core, isPaused);
    return row ? [row] : [];
  },
  send: sendQueuedMessage,
  changesWhenFinished: () => ({ encryptedBody: null }),
};

export async function deliverQueuedMail(core: Core, stop?: AbortSignal): Promise<void> {
  if (canSendMail(core)) await deliverTo(core, MAIL_SERVER, stop);
}
