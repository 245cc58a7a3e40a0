import { addMs } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { deliveryDestinations, type Pause } from "@/platform/db/schema/delivery";
import { isDestination } from "./claims";
import { type Backoff, backoffMs } from "./destination";

/** `mayTry` says that it is time to try one message, which either ends the pause or prolongs it. */
type PauseState = { pause: Pause | undefined; retryAt: Date | undefined; mayTry: boolean };

export async function readPause(core: Core, destinationId: string): Promise<PauseState> {
  const [row] = await core.db
    .select()
    .from(deliveryDestinations)
    .where(isDestination(destinationId));
  const retryAt = row?.retryAt ?? undefined;
  return {
    pause: row?.pause ?? undefined,
    retryAt,
    mayTry: !retryAt || retryAt <= core.clock.now(),
  };
}

/** Pauses a destination, for twice as long each time. `previous` is the pause that was in force. */
export async function pauseDestination(
  core: Core,
  destinationId: string,
  { reason, cause, ...backoff }: Backoff & Pick<Pause, "reason" | "cause">,
  previous: Pause | undefined,
): Promise<void> {
  const now = core.clock.now();
  const { tries = 0, sinceMs = now.getTime() } = previous ?? {};
  await core.db
    .update(deliveryDestinations)
    .set({
      pause: { reason, cause, sinceMs, tries: tries + 1 },
      retryAt: addMs(now, backoffMs(backoff, tries + 1)),
    })
    .where(isDestination(destinationId));
  if (previous?.reason === reason) return;
  core.log.warn({ destination: destinationId, reason, cause }, "delivery is paused");
}

export async function endPause(core: Core, destinationId: string): Promise<void> {
  await core.db
    .update(deliveryDestinations)
    .set({ pause: null, retryAt: null })
    .where(isDestination(destinationId));
  core.log.info({ destination: destinationId }, "delivery is no longer paused");
}

export async function skipPauseWait(core: Core, destinationId: string): Promise<void> {
  await core.db
    .update(deliveryDestinations)
    .set({ retryAt: null })
    .where(isDestination(destinationId));
}
