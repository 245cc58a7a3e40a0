import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { DEFAULT_POLICY, type Policy } from "@/contract/policy";
import { writePolicy } from "@/core/policy/policy";
import { openCore } from "@/platform/core";
import { connectOnce } from "@/platform/db/connect";
import { migrateDatabase } from "@/platform/db/migrate";
import { transaction } from "@/platform/db/transaction";
import { readConfig } from "@/platform/env";
import { findPeople, type Person, populate } from "@/testing/population";
import { type Env, type RunningPortero, startPortero } from "@/testing/portero-process";
import { createBrowser } from "@/testing/test-browser";
import type { Scope } from "./scope";

export type Node = Pick<RunningPortero, "url">;
export type Population = Awaited<ReturnType<typeof addPopulation>>;

const SESSION_SECRET = "a secret that is only for fault tests";
const NO_LIMITS = { tokenRequestsPerMinute: 1_000_000_000, userRequestsPerMinute: 1_000_000_000 };

/** The settings of a node or a command with a data directory of its own. */
export function settingsFor(scope: Scope, databases: Array<{ url: string }>): Env {
  const DATA_DIR = mkdtempSync(join(tmpdir(), "portero-faults-"));
  scope.defer(() => rmSync(DATA_DIR, { recursive: true, force: true }));
  return { DATA_DIR, SESSION_SECRET, DATABASE_URL: databases.map(({ url }) => url).join() };
}

export async function startNode(scope: Scope, settings: Env): Promise<RunningPortero> {
  const node = await startPortero(settings);
  scope.defer(async () => {
    const { stderr } = await node.stop("SIGKILL");
    // Prints unexpected errors from the log, because a 500 alone does not say what went wrong.
    for (const line of stderr.match(/^.*"a request failed".*$/gm) ?? []) console.error(line);
  });
  return node;
}

/** This process as one more node, without a server. */
export async function joinAsNode(scope: Scope, { url }: { url: string }) {
  const config = readConfig({ ...settingsFor(scope, []), LOG_LEVEL: "silent" });
  const core = await openCore({ config, databaseUrls: [url] });
  scope.defer(core.close);
  return core;
}

export async function migrateAndJoin(scope: Scope, database: { url: string }) {
  await migrateDatabase(database.url);
  return joinAsNode(scope, database);
}

/** Migrates the database and fills it with people who are signed in and hold a token. */
export async function addPopulation(scope: Scope, database: { url: string }, count: number) {
  const core = await migrateAndJoin(scope, database);
  const setPolicy = (changes: Partial<Policy> = {}) =>
    transaction(core, (tx) => writePolicy(tx, { ...DEFAULT_POLICY, ...NO_LIMITS, ...changes }));
  await setPolicy();
  const sql = await connectOnce(database.url);
  await populate(core, sql, count + 1);
  const numbers = Array.from({ length: count + 1 }, (_, index) => index + 1);
  const [admin, ...people] = await findPeople(core, sql, numbers);
  await sql.end();

  function takeOne(): Person {
    if (people.length === 0) throw new Error("The test has used up its people.");
    return people.shift()!;
  }
  const take = (wanted: number) => Array.from({ length: wanted }, takeOne);
  return { admin: admin!, setPolicy, takeOne, take };
}

export const visitor = ({ url }: Node) => createBrowser(url, url);
export const byCookie = ({ url }: Node, { cookie }: Pick<Person, "cookie">) =>
  createBrowser(url, url, { headers: { cookie } });
export const byToken = ({ url }: Node, { token }: Pick<Person, "token">) =>
  createBrowser(url, url, { token });

export async function statusOf(answer: Promise<Response>): Promise<number> {
  const response = await answer;
  await response.arrayBuffer();
  return response.status;
}

export const verify = (client: ReturnType<typeof visitor>) =>
  statusOf(client.fetch("/auth/verify"));

/** How many times each value occurs. */
export function tally(values: Array<string | number>): Record<string, number> {
  const counts: Record<string, number> = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}
