import { existsSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { createSetupLink } from "@/core/sign-in/by-link";
import { type Core, openCore } from "@/platform/core";
import { migrateDatabase } from "@/platform/db/migrate";
import type { Config } from "@/platform/env";
import { OperatorError } from "@/platform/operator-error";
import { packageRoot } from "@/platform/package-root";
import { startServer } from "@/server/server";
import { ensureDataDir, loadConfig, openDatabase } from "./database";
import { checkAppUrl, checkProxy } from "./doctor/check-urls";
import { unlessInterrupted, whenAskedToStop } from "./signals";

type Flags = { pages: boolean; dev?: boolean };

/** Makes V8 collect sooner. By default it lets garbage reach three times the live heap. */
const HEAP_GROWTH_FLAG = "--heap-growing-percent=30";

export async function run(flags: Flags): Promise<void> {
  if (!flags.dev) setFlagsFromString(HEAP_GROWTH_FLAG);
  const config = loadConfig();
  if (flags.pages && !flags.dev && !existsSync(join(packageRoot, ".next/BUILD_ID"))) {
    throw new OperatorError("The pages are not built: run `npm run build`, or add --no-pages.");
  }
  prepareDataDir(config);
  const database = await openDatabase(config, { exclusive: true, wait: true, report: console.log });
  try {
    const applied = await unlessInterrupted(migrateDatabase(database.url));
    for (const tag of applied) console.log(`Applied migration ${tag}`);
    const core = await openCore({ config, databaseUrls: database.urls });
    await serve(core, flags).finally(core.close);
  } finally {
    await database.close();
  }
}

/** Creates DATA_DIR. With the database and secret elsewhere it holds only a log, so may fail. */
function prepareDataDir({ dataDir, databaseUrls, sessionSecret }: Config): void {
  try {
    ensureDataDir(dataDir);
  } catch (error) {
    if (databaseUrls.length === 0 || !sessionSecret) throw error;
    console.error(
      `Warning: DATA_DIR (${dataDir}) cannot be written to, so duplicate sign-ins are recorded in the audit log only.`,
    );
  }
}

async function serve(core: Core, { pages, dev = false }: Flags): Promise<void> {
  const { config } = core;
  const server = await startServer(core, {
    pages: pages ? { dir: packageRoot, dev } : undefined,
  }).catch((error) => Promise.reject(explainListening(error, config)));
  try {
    for (const { status, text } of [checkAppUrl(config), checkProxy(config)]) {
      if (status !== "ok") console.error(`Warning: ${text}`);
    }
    const setupLink = await createSetupLink(core);
    if (setupLink) console.log(`Create the first admin with this one-time link: ${setupLink}`);
    console.log(`Portero is ready at ${config.appUrl}`);
    await whenAskedToStop();
    console.log("Stopping");
  } finally {
    await server.close();
  }
}

function explainListening(error: NodeJS.ErrnoException, { host, port }: Config): Error {
  if (error.syscall !== "listen" && error.syscall !== "getaddrinfo") return error;
  if (error.code === "EADDRINUSE") {
    return new OperatorError(`Port ${port} is taken: stop what uses it, or set PORT to another.`);
  }
  if (error.code === "EACCES") {
    return new OperatorError(
      `This user may not listen on port ${port}: set PORT to 1024 or above.`,
    );
  }
  return new OperatorError(
    `HOST must be an IP address or a name of this machine, and ${host} is not.`,
  );
}
