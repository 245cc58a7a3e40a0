import { SECOND_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { assertDiskHasSpace } from "./embedded/disk-space";
import { DatabaseError, isConflict, toDatabaseError } from "./errors";
import type { HostState } from "./pool";
import { type ProbeOptions, probeWrites } from "./write-probe";

type Options = Omit<ProbeOptions, "wasFull"> & { minFreeBytes?: number };

const PROBE_EVERY_MS = 5 * SECOND_MS;

const probedAtOf = perNode(() => new Map<HostState, number>());
const inconclusiveOf = perNode(() => new Set<HostState>());

/**
 * Throws while this node knows that no database server can record a revocation, because a session
 * that cannot be ended must not be honoured. It asks nothing of the database.
 */
export function assertWritable({ pool }: Core): void {
  if (pool.hosts.some((host) => !host.writeFault)) return;
  throw new DatabaseError("CANNOT_WRITE", true, undefined, pool.hosts[0]?.writeFault);
}

/** Probes each server that is due: one with a fault on every call, and the others less often. */
export async function refreshWritability(core: Core, options: Options = {}): Promise<void> {
  const probedAt = probedAtOf(core);
  const now = core.clock.now().getTime();
  // The distance either way, so that a clock which is set back does not stop the probes.
  const due = core.pool.hosts.filter(
    (host) => host.writeFault || Math.abs(now - (probedAt.get(host) ?? 0)) >= PROBE_EVERY_MS,
  );
  for (const host of due) probedAt.set(host, now);
  await Promise.all(due.map((host) => probeHost(core, host, options)));
}

async function probeHost(core: Core, host: HostState, options: Options): Promise<void> {
  const { pool, log } = core;
  const inconclusive = inconclusiveOf(core);
  const { failedWrites } = host;
  try {
    await assertDiskHasSpace(core.config, options.minFreeBytes);
    await probeWrites(pool.urlOf(host), {
      ...options,
      wasFull: host.writeFault === "storage_full",
    });
    inconclusive.delete(host);
    // A write that failed meanwhile is newer evidence than this probe.
    if (host.failedWrites === failedWrites) pool.noteWriteFault(host, undefined);
  } catch (error) {
    const { code, writeFault } = toDatabaseError(error);
    if (writeFault) return pool.noteWriteFault(host, writeFault);
    // Any other failure, such as a server that is down, says nothing about its storage.
    if (inconclusive.has(host) || options.signal?.aborted || isConflict(error)) return;
    inconclusive.add(host);
    log.warn({ host: host.host, code }, "a write probe could not run");
  }
}
