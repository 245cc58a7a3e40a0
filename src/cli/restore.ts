import { resolve } from "node:path";
import { recordEvent } from "@/core/audit/record";
import { readHeader } from "@/core/backup/format";
import { restoreBackup } from "@/core/backup/restore-backup";
import { systemClock } from "@/platform/clock";
import { transaction } from "@/platform/db/transaction";
import { OperatorError } from "@/platform/operator-error";
import { findSecretProblem } from "@/platform/secret-check";
import { withCoreOn } from "./core";
import { loadConfig, withDatabase } from "./database";

export async function run(path: string): Promise<void> {
  const config = loadConfig();
  const file = resolve(path);
  const { createdAt, secretFingerprint } = await readHeader(file);
  const problem = findSecretProblem(config, secretFingerprint, "backup");
  if (problem) throw new OperatorError(problem);

  const rowCount = await withDatabase(
    config,
    async ({ url, urls }) => {
      const restored = await restoreBackup(url, file, systemClock.now());
      const event = {
        kind: "backup.restored",
        actor: {},
        details: { takenAt: createdAt },
      } as const;
      await withCoreOn(config, urls, (core) => transaction(core, (tx) => recordEvent(tx, event)));
      return restored;
    },
    { exclusive: true },
  );
  console.log(`Restored ${rowCount} rows, as of ${createdAt}.`);
  console.log("All sessions, device tokens, links and pending sign-ins have ended.");
  console.log(
    "Warning: every change since then is undone. Users disabled or deleted since are back, and old passwords, roles, second factors and app secrets hold again: repeat those changes before you start Portero.",
  );
}
