import { existsSync } from "node:fs";
import { statfs } from "node:fs/promises";
import { DatabaseError } from "@/platform/db/errors";
import type { Config } from "@/platform/env";
import { tablesDir } from "./server-process";

export const MEGABYTE = 1024 * 1024;

/** MariaDB needs 12 MB to start, and can crash when a write meets a disk with nothing left. */
const MIN_FREE_BYTES = 16 * MEGABYTE;

export type DiskSpace = { freeBytes: number; totalBytes: number; low: boolean };

/** The disk of the private database. Undefined with DATABASE_URL, whose disk Portero cannot see. */
export async function readDiskSpace(config: Config): Promise<DiskSpace | undefined> {
  if (config.databaseUrls.length > 0) return undefined;
  // The tables may be on a disk of their own.
  const tables = tablesDir(config.dataDir);
  const { bavail, blocks, bsize } = await statfs(existsSync(tables) ? tables : config.dataDir);
  const freeBytes = bavail * bsize;
  const low = freeBytes < config.diskWarningMegabytes * MEGABYTE;
  return { freeBytes, totalBytes: blocks * bsize, low };
}

/** Throws a write fault if the private database's disk is as good as full. */
export async function assertDiskHasSpace(
  config: Config,
  minFreeBytes = MIN_FREE_BYTES,
): Promise<void> {
  // A disk that cannot be read is left to the write probe.
  const space = await readDiskSpace(config).catch(() => undefined);
  if (space && space.freeBytes < minFreeBytes) {
    throw new DatabaseError("DISK_FULL", true, undefined, "storage_full");
  }
}

export function toMegabytes(bytes: number): number {
  return Math.floor(bytes / MEGABYTE);
}
