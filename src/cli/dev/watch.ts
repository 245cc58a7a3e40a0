import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { watch } from "node:fs";
import { join } from "node:path";
import { context, type OutputFile } from "esbuild";
import PQueue from "p-queue";
import { openDatabase } from "@/cli/database";
import { whenAskedToStop } from "@/cli/signals";
import type { Config } from "@/platform/env";
import { packageRoot } from "@/platform/package-root";
import { applyMigrations, MIGRATIONS_DIR, readWrittenMigrations } from "./migrations";
import { acceptPauses } from "./pause";
import type { Project } from "./project";
import { describeSchemaDrift, SCHEMA_DIR } from "./schema-drift";

/** Where the bundle goes: not dist/ itself, which `npm run cli` and the tests may rebuild. */
const OUT_DIR = "dist/.dev";
/** The wait before a restart, since editors, git and drizzle-kit write several files at once. */
const DEBOUNCE_MS = 150;

/**
 * Holds the database open, and restarts the server when its code or the migrations change.
 * Next.js reloads the pages by itself.
 */
export async function watchAndServe(
  config: Config,
  project: Project,
  startArgs: string[],
): Promise<void> {
  const database = await openDatabase(config, { report: console.log });
  const queue = new PQueue({ concurrency: 1 });
  let bundle: OutputFile[] | undefined;
  let server: ChildProcess | undefined;
  let runningVersion: string | undefined;
  let lastDrift: string | undefined;
  let timer: NodeJS.Timeout | undefined;

  async function stopServer(): Promise<void> {
    if (server?.kill("SIGTERM")) await once(server, "exit");
    server = undefined;
  }

  function startServer(files: OutputFile[]): void {
    project.writeServerFiles(files, OUT_DIR);
    const entry = join(packageRoot, OUT_DIR, "main.js");
    server = spawn(
      process.execPath,
      ["--enable-source-maps", entry, "start", "--dev", ...startArgs],
      {
        stdio: ["ignore", "inherit", "inherit"],
        env: { ...project.env, NODE_ENV: "development", NEXT_TELEMETRY_DISABLED: "1" },
      },
    );
    server.on("exit", (code) => code && console.error("Waiting for a change, or Ctrl-C"));
  }

  async function restartIfChanged(): Promise<void> {
    const files = bundle;
    if (!files) return;
    const migrations = readWrittenMigrations();
    const version = [...files, ...migrations].map(({ hash }) => hash).join();
    if (version === runningVersion) return;
    if (server) console.log("Restarting the server");
    await stopServer();
    runningVersion = undefined;
    await applyMigrations(database.url, migrations);
    startServer(files);
    runningVersion = version;
  }

  async function reportDrift(): Promise<void> {
    const drift = await describeSchemaDrift();
    if (drift) console.error(drift);
    else if (lastDrift) console.log("The schema and the migrations agree again.");
    lastDrift = drift;
  }

  function enqueue(task: () => Promise<void>): void {
    queue.add(task).catch((error: Error) => console.error(error.message));
  }

  function onChange(): void {
    clearTimeout(timer);
    timer = setTimeout(() => {
      enqueue(restartIfChanged);
      enqueue(reportDrift);
    }, DEBOUNCE_MS);
  }

  try {
    await acceptPauses(config, (whilePaused) =>
      enqueue(async () => {
        await stopServer();
        runningVersion = undefined;
        await whilePaused();
        onChange();
      }),
    );
    const builder = await context({
      ...project.serverBuildOptions,
      outdir: OUT_DIR,
      sourcemap: true,
      plugins: [
        {
          name: "restart",
          setup: (build) =>
            build.onEnd(({ errors, outputFiles }) => {
              if (errors.length > 0) return;
              bundle = outputFiles;
              onChange();
            }),
        },
      ],
    });
    await builder.watch();
    for (const dir of [MIGRATIONS_DIR, join(MIGRATIONS_DIR, "meta"), SCHEMA_DIR]) {
      watch(dir, onChange);
    }
    await whenAskedToStop();
  } finally {
    queue.pause();
    await queue.onPendingZero();
    await stopServer();
    await database.close();
  }
}
