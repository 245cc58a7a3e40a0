import { mkdirSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import type { Connection } from "mysql2/promise";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { openPrivateDatabase } from "@/platform/db/embedded/private-database";
import { openSite, type Site } from "./site";

/** A smaller BENCH_USERS, a power of ten, is for trying a scenario out. */
export const USERS = Number(process.env.BENCH_USERS || 100_000);
export const MANY_USERS = 10 * USERS;

type Options = { quick: boolean; keep?: string; profile?: string };

/** What every scenario is given. */
export type Bench = Options & {
  /** Scratch space. */
  dir: string;
  databaseVersion: string;
  /** Seeded on first use, and shared by the scenarios that ask for the same size. */
  site(users?: number): Promise<Site>;
  /** A database on the run's one MariaDB, created if need be. */
  openDatabase(name: string): Promise<{ url: string; sql: Connection }>;
  afterScenario(action: () => unknown): void;
  endScenario(): Promise<void>;
  close(): Promise<void>;
};

/** Starts the MariaDB that `npm start` would, with the same settings: every commit is flushed. */
export async function openBench(options: Options): Promise<Bench> {
  const dir = options.keep ? resolve(options.keep) : mkdtempSync(join(tmpdir(), "portero-bench-"));
  mkdirSync(dir, { recursive: true });
  const database = await openPrivateDatabase({ dataDir: dir, report: console.error });
  const server = await connectOnce(database.url);
  const [about] = await selectRows<{ version: string }>(server, "SELECT version() version");
  const sites = new Map<number, Promise<Site>>();
  const actions: Array<() => unknown> = [];

  const bench: Bench = {
    ...options,
    dir,
    databaseVersion: about!.version.split("-")[0]!,
    site(users = USERS) {
      sites.set(users, sites.get(users) ?? openSite(bench, users));
      return sites.get(users)!;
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
