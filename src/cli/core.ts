import { sealEvents } from "@/core/audit/chain";
import { type Core, openCore } from "@/platform/core";
import { migrateDatabase } from "@/platform/db/migrate";
import type { Config } from "@/platform/env";
import { ensureDataDir, loadConfig, withDatabase } from "./database";

/** Runs a command's work on the migrated database, whether or not a server is running. */
export function withCore<Result>(work: (core: Core) => Promise<Result>): Promise<Result> {
  const config = loadConfig();
  return withDatabase(config, async ({ url, urls }) => {
    await migrateDatabase(url);
    return withCoreOn(config, urls, work);
  });
}

export async function withCoreOn<Result>(
  config: Config,
  urls: string[],
  work: (core: Core) => Promise<Result>,
): Promise<Result> {
  if (!config.sessionSecret) ensureDataDir(config.dataDir);
  const core = await openCore({ config, databaseUrls: urls });
  try {
    const result = await work(core);
    // The work is done and must be reported. Events left unsealed are sealed by the next server.
    await sealEvents(core).catch((error) => core.log.warn({ error }, "cannot seal audit events"));
    return result;
  } finally {
    await core.close();
  }
}
