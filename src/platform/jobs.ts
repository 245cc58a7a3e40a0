import { setTimeout as sleep } from "node:timers/promises";
import { and, eq, isNull, lte, or } from "drizzle-orm";
import { addMs } from "./clock";
import type { Core } from "./core";
import { locks } from "./db/schema/system";

export type Job = {
  name: string;
  everyMs: number;
  /** Each run of a shared job happens on one node only. Other jobs run on every node. */
  shared?: boolean;
  /** Also runs once before the node listens. */
  atStart?: boolean;
  run(core: Core, stop: AbortSignal): Promise<unknown>;
};

/** How soon a node notices that a shared job is due. */
const MAX_SHARED_WAIT_MS = 60_000;

/** Claims a shared job's next run, if it is due. True for exactly one of the nodes that ask. */
export async function claimJobRun(
  core: Core,
  { name, everyMs }: Pick<Job, "name" | "everyMs">,
): Promise<boolean> {
  const now = core.clock.now();
  const [row] = await core.db.select().from(locks).where(eq(locks.name, name));
  if (row?.nextRunAt && row.nextRunAt > now) return false;
  if (!row) await core.db.insert(locks).ignore().values({ name });
  const [{ affectedRows }] = await core.db
    .update(locks)
    .set({ nextRunAt: addMs(now, everyMs) })
    .where(and(eq(locks.name, name), or(isNull(locks.nextRunAt), lte(locks.nextRunAt, now))));
  return affectedRows > 0;
}

/** Resolves once `stop` has aborted and the run under way has finished. */
export async function repeatJob(core: Core, job: Job, stop: AbortSignal): Promise<void> {
  const waitMs = job.shared ? Math.min(job.everyMs, MAX_SHARED_WAIT_MS) : job.everyMs;
  let failing = false;
  while (await sleep(waitMs, true, { signal: stop }).catch(() => false)) {
    try {
      if (!job.shared || (await claimJobRun(core, job))) await job.run(core, stop);
      failing = false;
    } catch (error) {
      // One line for each outage, not one for each run.
      if (!failing) core.log.error({ error, job: job.name }, "a background job failed");
      failing = true;
    }
  }
}
