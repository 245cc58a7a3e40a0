import { resolve } from "node:path";
import { readHeader } from "@/core/backup/format";
import { restoreBackup } from "@/core/backup/restore-backup";
import { systemClock } from "@/platform/clock";
import { OperatorError } from "@/platform/operator-error";
import { findSecretProblem } from "@/platform/secret-check";
import { loadConfig, withDatabase } from "./database";

export async function run(path: string): Promise<void> {
  const config = loadConfig();
  const file = resolve(path);
  const { createdAt, secretFingerprint } = await readHeader(file);
  const problem = findSecretProblem(config, secretFingerprint, "backup");
  if (problem) throw new OperatorError(problem);

  const rowCount = await withDatabase(
    config,
    ({ url }) => restoreBackup(url, file, systemClock.now()),
    { exclusive: true },
  );
  console.log(`Restored ${rowCount} rows, as of ${createdAt}.`);
  console.log("All sessions, device tokens, links and pending sign-ins have ended.");
  console.log(
    "Warning: every change since then is undone. Users disabled or deleted since are back, and old passwords, roles, second factors and app secrets hold again: repeat those changes before you start Portero.",
  );
}
