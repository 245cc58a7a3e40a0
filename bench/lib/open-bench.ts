import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { openPrivateDatabase } from "@/platform/db/embedded/private-database";
import { type Bench, type BenchOptions, type Site, USERS } from "./bench";
import { openSite } from "./site";

/** Starts the MariaDB that `npm start` would, with the same settings: every commit is flushed. */
export async function openBench(options: BenchOptions): Promise<Bench> {
  const dir = options.keep ? resolve(options.keep) : mkdtempSync(join(tmpdir(), "portero-bench-"));
  mkdirSync(dir, { recursive: true });
  const database = await openPrivateDatabase({ dataDir: dir, report: console.error });
  const server = await connectOnce(database.url);
  const [about] = await selectRows<{ version: string }>(server, "SELECT version() version");
  const sites = new Map<string, Promise<Site>>();
  const actions: Array<() => unknown> = [];

  const bench: Bench = {
    ...options,
    dir,
    databaseVersion: about!.version.split("-")[0]!,
    site(users = USERS, variant = "") {
      const name = `${users}${variant}`;
      sites.set(name, sites.get(name) ?? openSite(bench, name, users));
      return sites.get(name)!;
    },
    async openDatabase(name) {
      await server.query("CREATE DATABASE IF NOT EXISTS ??", [name]);
      const url = Object.assign(new URL(database.url), { pathname: name }).href;
      return { url, sql: await connectOnce(url) };
    },
    afterScenario: (action) => void actions.push(action),
    async endScenario() {
      for (const action of actions.splice(0).reverse()) await action();
    },
    async close() {
      await bench.endScenario();
      await database.close();
      if (!options.keep) rmSync(dir, { recursive: true, force: true });
    },
  };
  return bench;
}
