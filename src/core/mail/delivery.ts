import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { SECOND_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import {
  claimMessage,
  claimOutbox,
  RENEW_CLAIMS_EVERY_MS,
  releaseOutbox,
  renewMessageClaim,
} from "./claims";
import { findNextMessage } from "./next-message";
import { canSendMail, type OutboxRow } from "./outbox";
import { sendClaimedMessage } from "./send";

/** SMTP connections at once. Microsoft 365 allows three, and one is left for a test or `doctor`. */
const MAX_CONNECTIONS = 2;
/** The first message goes alone for this long, so that a wrong password is tried only once. */
const HEAD_START_MS = SECOND_MS;
/** How long a shutdown waits for the mail server's answer. */
const SHUTDOWN_GRACE_MS = 5 * SECOND_MS;
const POLL_MS = 250;

/** One node's spell of sending, which lasts until nothing is due. */
type Run = {
  id: string;
  sending: Map<OutboxRow, Promise<void>>;
  /** How many attempts have ended. */
  ended: number;
  startedAtMs: number;
  renewedAtMs: number;
  holdsOutbox: boolean;
  cutOff: AbortController;
  /** The first database error. It is thrown once every message under way has its answer. */
  error?: unknown;
};

async function renewClaims(core: Core, run: Run): Promise<void> {
  const nowMs = core.clock.now().getTime();
  if (nowMs - run.renewedAtMs < RENEW_CLAIMS_EVERY_MS) return;
  run.holdsOutbox = await claimOutbox(core, run.id);
  for (const row of run.sending.keys()) await renewMessageClaim(core, row);
  run.renewedAtMs = nowMs;
}

async function startDueMessages(core: Core, run: Run): Promise<void> {
  const isStarting =
    run.ended === 0 && core.clock.now().getTime() - run.startedAtMs < HEAD_START_MS;
  while (run.sending.size < (isStarting ? 1 : MAX_CONNECTIONS)) {
    const { ended } = run;
    const next = await findNextMessage(core);
    // An attempt that ended meanwhile may have begun or ended a pause.
    if (run.ended !== ended) continue;
    if (!next || (next.pause && run.sending.size > 0)) return;
    const row = await claimMessage(core, next.row);
    if (!row) continue;
    const attempt = sendClaimedMessage(core, row, { pause: next.pause, signal: run.cutOff.signal })
      .catch((error: unknown) => {
        run.error ??= error;
      })
      .finally(() => {
        run.sending.delete(row);
        run.ended++;
      });
    run.sending.set(row, attempt);
    if (next.pause) return;
  }
}

async function sendUntilIdle(core: Core, run: Run, stop?: AbortSignal): Promise<void> {
  let cutOffAtMs: number | undefined;
  do {
    if (run.sending.size > 0) {
      await Promise.race([...run.sending.values(), sleep(POLL_MS, undefined, { ref: false })]);
    }
    if (stop?.aborted) {
      cutOffAtMs ??= core.clock.now().getTime() + SHUTDOWN_GRACE_MS;
      if (core.clock.now().getTime() >= cutOffAtMs) run.cutOff.abort();
    }
    try {
      await renewClaims(core, run);
      if (run.holdsOutbox && !run.error && !stop?.aborted) await startDueMessages(core, run);
    } catch (error) {
      run.error ??= error;
    }
  } while (run.sending.size > 0);
}

/** Sends all that is due, unless another node is doing so or the outbox is paused. */
export async function deliverQueuedMail(core: Core, stop?: AbortSignal): Promise<void> {
  if (!canSendMail(core) || !(await findNextMessage(core))) return;
  const nowMs = core.clock.now().getTime();
  const run: Run = {
    id: randomUUID(),
    sending: new Map(),
    ended: 0,
    startedAtMs: nowMs,
    renewedAtMs: nowMs,
    holdsOutbox: true,
    cutOff: new AbortController(),
  };
  if (!(await claimOutbox(core, run.id))) return;
  await sendUntilIdle(core, run, stop);
  await releaseOutbox(core, run.id);
  if (run.error) throw run.error;
}
