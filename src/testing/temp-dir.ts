import { mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { stopServer } from "@/platform/db/embedded/server-process";

/** A directory for one test. A private database that is left running in it is stopped. */
export function createTempDir(subPath = ""): string {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), "portero-test-")));
  onTestFinished(async () => {
    await stopServer(join(dir, subPath));
    rmSync(dir, { recursive: true, force: true });
  });
  return join(dir, subPath);
}
