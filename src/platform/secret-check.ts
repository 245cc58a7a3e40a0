import { existsSync, readFileSync } from "node:fs";
import type { Connection } from "mysql2/promise";
import { selectRows } from "./db/connect";
import type { Config } from "./env";
import { secretFingerprint } from "./keyring";
import { secretFilePath } from "./session-secret";

// For backups and checks, which must look at the secret without generating or rotating one.

export async function readDatabaseFingerprint(connection: Connection): Promise<string | null> {
  const [key] = await selectRows<{ fingerprint: string }>(
    connection,
    "SELECT fingerprint FROM key_generations ORDER BY generation DESC LIMIT 1",
  );
  return key?.fingerprint ?? null;
}

/**
 * What to fix, as a sentence, if data with this fingerprint would not open under these settings.
 */
export function findSecretProblem(
  config: Config,
  fingerprint: string | null,
  holder: "database" | "backup",
): string | undefined {
  const file = secretFilePath(config.dataDir);
  const current =
    config.sessionSecret ?? (existsSync(file) ? readFileSync(file, "utf8").trim() : undefined);
  const fits = (secret?: string): boolean => !!secret && secretFingerprint(secret) === fingerprint;
  if (fingerprint === null || fits(current) || fits(config.previousSessionSecret)) return undefined;
  const advice = config.sessionSecret
    ? "set SESSION_SECRET to it or, to rotate, give it as SESSION_SECRET_PREVIOUS"
    : `copy its session-secret file to ${file}, or set SESSION_SECRET to it`;
  return `The ${holder} needs the secret of the installation that made it: ${advice}.`;
}
