import { performance } from "node:perf_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import PQueue from "p-queue";
import { Refusal } from "@/contract/reasons";
import { type Core, perNode } from "./core";
import { connectionLimits } from "./db/connection-limits";

type UserQueue = { queue: PQueue; places: number; busyMs: number };

/** The length of one user's queue. A large input takes several places, which bounds memory too. */
export const HEAVY_QUEUE_PLACES = 256;
const BYTES_PER_PLACE = 128 * 1024;
const RETRY_AFTER_SECONDS = 5;
const MIN_PAUSE_MS = 10;
const MAX_PAUSE_MS = 100;

const queuesOf = perNode(({ config }) => {
  // Some ordinary connections stay free for sign-ins and light calls.
  const { ordinary } = connectionLimits(config.databasePoolSize);
  const concurrency = Math.max(2, Math.floor((ordinary * 2) / 3));
  return { running: new PQueue({ concurrency }), byUser: new Map<string, UserQueue>() };
});

/** Heavy calls that run or wait on this node. */
export function countHeavyCalls(core: Core): number {
  const own = [...queuesOf(core).byUser.values()];
  return own.reduce((total, { queue }) => total + queue.size + queue.pending, 0);
}

/**
 * Runs one user's heavy work one call at a time, and lets users take turns. `work` is told whether
 * it had to wait. It must not queue more work, which would wait for it for ever.
 */
export async function queueHeavyWork<Result>(
  core: Core,
  { userId, inputBytes = 0 }: { userId: string; inputBytes?: number },
  work: (waited: boolean) => Promise<Result>,
): Promise<Result> {
  const { running, byUser } = queuesOf(core);
  const own = byUser.get(userId) ?? { queue: new PQueue({ concurrency: 1 }), places: 0, busyMs: 0 };
  const places = Math.max(1, Math.ceil(inputBytes / BYTES_PER_PLACE));
  if (own.places + places > HEAVY_QUEUE_PLACES) {
    throw new Refusal("queue_full", { retryAfterSeconds: RETRY_AFTER_SECONDS });
  }
  const waited = own.places > 0 || running.pending >= running.concurrency;
  own.places += places;
  byUser.set(userId, own);
  try {
    return await own.queue.add(async () => {
      // As long as the last call kept the thread busy, so that one user takes about half at most.
      if (own.busyMs >= MIN_PAUSE_MS) await sleep(Math.min(own.busyMs, MAX_PAUSE_MS));
      return running.add(() => {
        const before = performance.eventLoopUtilization();
        return work(waited).finally(() => {
          own.busyMs = performance.eventLoopUtilization(before).active;
        });
      });
    });
  } finally {
    own.places -= places;
    if (own.places === 0) byUser.delete(userId);
  }
}

/** Reads each item as heavy work, so that a slow consumer holds nobody up between items. */
export async function* queueEachItem<Item>(
  core: Core,
  userId: string,
  items: AsyncGenerator<Item>,
): AsyncGenerator<Item> {
  try {
    for (;;) {
      const { done, value } = await queueHeavyWork(core, { userId }, () => items.next());
      if (done) return;
      yield value;
    }
  } finally {
    await items.return(undefined);
  }
}
