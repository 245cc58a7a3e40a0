import { setTimeout as sleep } from "node:timers/promises";
import { addMs, SECOND_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { attemptMessage } from "./attempt";
import {
  claimDestination,
  claimMessages,
  releaseDestination,
  updateClaimedMessage,
} from "./claims";
import type { Destination, Message } from "./destination";
import { readPause } from "./pause";
import { createRun, type Run } from "./run";

/** How long a shutdown waits for answers. */
const SHUTDOWN_GRACE_MS = 5 * SECOND_MS;
const RENEWALS_PER_CLAIM = 4;
const POLL_MS = 200;

async function renewClaims<Row extends Message>(run: Run<Row>): Promise<void> {
  const { core, destination } = run;
  const now = core.clock.now();
  if (now.getTime() - run.renewedAtMs < destination.claimMs / RENEWALS_PER_CLAIM) return;
  run.holdsDestination = await claimDestination(core, destination, run.id);
  const nextAttemptAt = addMs(now, destination.messageClaimMs);
  for (const row of run.sending.keys()) {
    await updateClaimedMessage(core, destination.queue, row, { nextAttemptAt });
  }
  run.renewedAtMs = now.getTime();
}

async function startDueMessages<Row extends Message>(run: Run<Row>): Promise<void> {
  const { core, destination, sending } = run;
  const isStarting =
    !run.hasAnswer && core.clock.now().getTime() - run.startedAtMs < destination.headStartMs;
  const maxAtOnce = isStarting ? 1 : destination.maxAttemptsAtOnce;
  while (sending.size < maxAtOnce) {
    const { pauseChanges } = run;
    const { pause, mayTry } = await readPause(core, destination.id);
    const limit = (pause ? 1 : maxAtOnce) - sending.size;
    const due =
      mayTry && limit > 0 ? await destination.listDue(core, { limit, isPaused: !!pause }) : [];
    if (run.pauseChanges !== pauseChanges) continue;
    if (due.length === 0) return;
    for (const row of await claimMessages(core, destination, due)) {
      const attempt = attemptMessage(run, row, pause)
        .catch((error: unknown) => {
          run.error ??= error;
        })
        .finally(() => {
          sending.delete(row);
          run.hasAnswer = true;
        });
      sending.set(row, attempt);
    }
    // Back to the caller, which renews the claims and notices a shutdown.
    if (due.length === limit && sending.size > 0) return;
  }
}

async function sendUntilIdle<Row extends Message>(
  run: Run<Row>,
  stop: AbortSignal | undefined,
): Promise<void> {
  const { clock } = run.core;
  let cutOffAtMs: number | undefined;
  do {
    if (run.sending.size > 0) await raceWithPoll(Promise.race(run.sending.values()));
    if (stop?.aborted) {
      cutOffAtMs ??= clock.now().getTime() + SHUTDOWN_GRACE_MS;
      if (clock.now().getTime() >= cutOffAtMs) run.cutOff.abort();
    }
    try {
      await renewClaims(run);
      if (run.holdsDestination && !run.error && !stop?.aborted) await startDueMessages(run);
    } catch (error) {
      run.error ??= error;
    }
  } while (run.sending.size > 0);
}

function raceWithPoll(work: Promise<unknown>): Promise<unknown> {
  return Promise.race([work, sleep(POLL_MS, undefined, { ref: false })]);
}

/** Sends all that is due, unless another node is doing so or the destination is paused. */
export async function deliverTo<Row extends Message>(
  core: Core,
  destination: Destination<Row>,
  stop?: AbortSignal,
): Promise<void> {
  // Reads first, so that an idle or paused destination costs no write.
  if ((await destination.listDue(core, { limit: 1, isPaused: false })).length === 0) return;
  if (!(await readPause(core, destination.id)).mayTry) return;
  const run = createRun(core, destination);
  if (!(await claimDestination(core, destination, run.id))) return;
  await sendUntilIdle(run, stop);
  await releaseDestination(core, destination.id, run.id);
  if (run.error) throw run.error;
}

/**
 * Delivers to each destination that has something due. It keeps looking for more while any is
 * being served, so a slow one delays no other.
 */
export async function deliverToEach<Row extends Message>(
  core: Core,
  listDestinations: () => Promise<Array<Destination<Row>>>,
  stop?: AbortSignal,
): Promise<void> {
  const runs = new Map<string, Promise<void>>();
  let firstError: unknown;
  function keepError(error: unknown): never[] {
    firstError ??= error;
    return [];
  }
  do {
    for (const destination of stop?.aborted ? [] : await listDestinations().catch(keepError)) {
      if (runs.has(destination.id)) continue;
      const run = deliverTo(core, destination, stop).catch(keepError);
      runs.set(
        destination.id,
        run.then(() => void runs.delete(destination.id)),
      );
    }
    if (runs.size > 0) await raceWithPoll(Promise.all(runs.values()));
  } while (runs.size > 0);
  if (firstError) throw firstError;
}
