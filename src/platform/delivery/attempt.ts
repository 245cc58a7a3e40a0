import { addMs } from "@/platform/clock";
import type { Pause } from "@/platform/db/schema/delivery";
import { updateClaimedMessage } from "./claims";
import { backoffMs, type Failure, type Message } from "./destination";
import { endPause, pauseDestination } from "./pause";
import type { Run } from "./run";

function recordFailure<Row extends Message>(
  { core, destination }: Run<Row>,
  row: Row,
  { cause, retry }: Failure,
): Promise<void> {
  const now = core.clock.now();
  const changes = retry
    ? { nextAttemptAt: addMs(now, backoffMs(retry, row.attempts)) }
    : { status: "failed", ...destination.changesWhenFinished(now) };
  return updateClaimedMessage(core, destination.queue, row, { lastError: cause, ...changes });
}

/** Makes one attempt, and records what it shows about the message and about the destination. */
export async function attemptMessage<Row extends Message>(
  run: Run<Row>,
  row: Row,
  pause: Pause | undefined,
): Promise<void> {
  const { core, destination, cutOff, pauseChanges } = run;
  const failure = await destination.send(core, row, cutOff.signal);
  if (failure && cutOff.signal.aborted) {
    // Cut off by a shutdown: the next node to look takes it at once.
    return updateClaimedMessage(core, destination.queue, row, { nextAttemptAt: core.clock.now() });
  }
  await (failure ? recordFailure(run, row, failure) : run.recordSent(row));
  // Of the attempts that were under way together, the first to fail speaks for all.
  if (run.pauseChanges !== pauseChanges || !(failure?.pause || pause)) return;
  // Counted before and after, so that a pause which is read during the write is read again.
  run.pauseChanges++;
  await (failure?.pause
    ? pauseDestination(core, destination.id, { ...failure.pause, cause: failure.cause }, pause)
    : endPause(core, destination.id));
  run.pauseChanges++;
}
