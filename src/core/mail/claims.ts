import { and, eq, isNull, lte, or } from "drizzle-orm";
import { addMs, MINUTE_MS, SECOND_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { mailDelivery, mailOutbox } from "@/platform/db/schema/system";
import type { OutboxRow } from "./outbox";
import { DELIVERY_ROW_ID, isDeliveryRow } from "./pause";

// A claim is one node's temporary right to send. The node renews it while it sends, so it outlasts
// any wait for the mail server, yet soon expires if the node dies.
export const RENEW_CLAIMS_EVERY_MS = 15 * SECOND_MS;
const OUTBOX_CLAIM_MS = MINUTE_MS;
/**
 * How long a message stays claimed. It is longer, since taking over too early sends a second copy.
 */
const MESSAGE_CLAIM_MS = 5 * MINUTE_MS;

/** Takes or renews the right to send. One node has it, so a limit on connections holds for all. */
export async function claimOutbox(core: Core, runId: string): Promise<boolean> {
  const now = core.clock.now();
  const [row] = await core.db.select().from(mailDelivery).where(isDeliveryRow);
  if (!row) await core.db.insert(mailDelivery).ignore().values({ id: DELIVERY_ROW_ID });
  const isFree = or(isNull(mailDelivery.claimedUntil), lte(mailDelivery.claimedUntil, now));
  const [{ affectedRows }] = await core.db
    .update(mailDelivery)
    .set({ claimedBy: runId, claimedUntil: addMs(now, OUTBOX_CLAIM_MS) })
    .where(and(isDeliveryRow, or(isFree, eq(mailDelivery.claimedBy, runId))));
  return affectedRows > 0;
}

export async function releaseOutbox(core: Core, runId: string): Promise<void> {
  await core.db
    .update(mailDelivery)
    .set({ claimedBy: null, claimedUntil: null })
    .where(and(isDeliveryRow, eq(mailDelivery.claimedBy, runId)));
}

/** Counts an attempt and returns the row with it, unless another node was first. */
export async function claimMessage(core: Core, row: OutboxRow): Promise<OutboxRow | undefined> {
  const nextAttemptAt = addMs(core.clock.now(), MESSAGE_CLAIM_MS);
  const claim = { attempts: row.attempts + 1, lastError: null, nextAttemptAt };
  const [{ affectedRows }] = await core.db
    .update(mailOutbox)
    .set(claim)
    .where(and(eq(mailOutbox.id, row.id), eq(mailOutbox.attempts, row.attempts)));
  return affectedRows > 0 ? { ...row, ...claim } : undefined;
}

/** Updates a message, unless this attempt has failed or another node has taken the message over. */
export async function updateClaimedMessage(
  core: Core,
  { id, attempts }: OutboxRow,
  changes: Partial<OutboxRow>,
): Promise<void> {
  await core.db
    .update(mailOutbox)
    .set(changes)
    .where(
      and(
        eq(mailOutbox.id, id),
        eq(mailOutbox.attempts, attempts),
        eq(mailOutbox.status, "queued"),
        isNull(mailOutbox.lastError),
      ),
    );
}

export function renewMessageClaim(core: Core, row: OutboxRow): Promise<void> {
  const nextAttemptAt = addMs(core.clock.now(), MESSAGE_CLAIM_MS);
  return updateClaimedMessage(core, row, { nextAttemptAt });
}
