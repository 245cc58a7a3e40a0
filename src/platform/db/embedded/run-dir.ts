import { chmodSync, lutimesSync, mkdirSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { HOUR_MS } from "@/platform/clock";

// A Unix socket's whole path may have 103 bytes on macOS and 107 on Linux.
const MAX_RUN_DIR_BYTES = 75;

/** The folder for sockets, which only its owner can enter, by a path short enough to connect to. */
export function openRunDir(dataDir: string): string {
  const runDir = join(dataDir, "run");
  mkdirSync(runDir, { recursive: true, mode: 0o700 });
  chmodSync(runDir, 0o700);
  if (Buffer.byteLength(runDir) <= MAX_RUN_DIR_BYTES) return runDir;

  // Each process has its own link, so they meet even when each has a /tmp of its own.
  const linkDir = mkdtempSync("/tmp/portero-");
  const link = join(linkDir, "run");
  symlinkSync(runDir, link);
  process.once("exit", () => rmSync(linkDir, { recursive: true, force: true }));
  setInterval(() => keepLink(runDir, link), HOUR_MS).unref();
  return link;
}

// Touches or recreates the link, because systems delete what lies untouched in /tmp for days.
function keepLink(runDir: string, link: string): void {
  try {
    lutimesSync(link, new Date(), new Date());
  } catch {
    mkdirSync(join(link, ".."), { mode: 0o700 });
    symlinkSync(runDir, link);
  }
}
