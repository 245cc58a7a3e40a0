import { assertDiskHasSpace, readDiskSpace, toMegabytes } from "@/platform/db/embedded/disk-space";
import { toDatabaseError } from "@/platform/db/errors";
import { WRITE_FAULT_ADVICE } from "@/platform/db/write-fault";
import { probeWrites } from "@/platform/db/write-probe";
import type { Config } from "@/platform/env";
import { type Finding, failed, ok, warning } from "./finding";

/** Runs the server's own write probe on each database server. */
export async function checkWrites(config: Config, urls: string[]): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const url of urls) {
    const name = `The database at ${config.databaseUrls.length > 0 ? new URL(url).host : config.dataDir}`;
    try {
      await assertDiskHasSpace(config);
      await probeWrites(url);
      findings.push(ok("writes", `${name} can record a revocation.`));
    } catch (error) {
      // A server that is down or not migrated has its finding from the database check.
      const cause = toDatabaseError(error).writeFault;
      if (!cause) continue;
      const effect = "Portero lets nobody in through a server that cannot record a revocation";
      findings.push(failed("writes", `${name} ${WRITE_FAULT_ADVICE[cause]}. ${effect}.`));
    }
  }
  return findings;
}

/** Checks free disk space. It needs no database, so it also explains one that cannot start. */
export async function checkDiskSpace(config: Config): Promise<Finding[]> {
  // A DATA_DIR that cannot be used has its finding from the database check.
  const space = await readDiskSpace(config).catch(() => undefined);
  if (!space) return [];
  const seen = `${toMegabytes(space.freeBytes)} MB of ${toMegabytes(space.totalBytes)} MB are free at ${config.dataDir}`;
  if (!space.low) return [ok("disk", `${seen}.`)];
  return [
    warning(
      "disk",
      `Only ${seen}, and nobody gets in once the disk is full: free some space, or enlarge it.`,
    ),
  ];
}
