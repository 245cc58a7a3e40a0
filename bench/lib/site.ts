import { join, resolve } from "node:path";
import { DEFAULT_POLICY, type Policy } from "@/contract/policy";
import { writePolicy } from "@/core/policy/policy";
import { openCore } from "@/platform/core";
import { connectOnce } from "@/platform/db/connect";
import { migrateDatabase } from "@/platform/db/migrate";
import { shippedMigrations } from "@/platform/db/migration-files";
import { transaction } from "@/platform/db/transaction";
import { readConfig } from "@/platform/env";
import { findPeople, type Person, populate } from "@/testing/population";
import { startPortero } from "@/testing/portero-process";
import { createBrowser, type TestBrowser } from "@/testing/test-browser";
import { ensurePagesBuilt } from "../../scripts/lib/build.js";
import type { Bench, Server, Site } from "./bench";
import { figure } from "./report";
import { BULK_MODE, fillInBulk, insertEvents, spread } from "./seed";

const YEAR_SECONDS = 365 * 24 * 3600;

/** A policy whose limits are too high to reach. Every check and every log stays on. */
const POLICY: Policy = {
  ...DEFAULT_POLICY,
  idleTimeoutSeconds: YEAR_SECONDS,
  absoluteTimeoutSeconds: YEAR_SECONDS,
  tokenRequestsPerMinute: 1_000_000_000,
  userRequestsPerMinute: 1_000_000_000,
  signInsPerHour: 1_000_000_000,
};

/** A tRPC client (`api`) and `fetch`, signed in as this person. */
export function browserOf({ url }: Server, { cookie }: Person): TestBrowser {
  return createBrowser(url, url, { headers: { cookie } });
}

export async function openSite(bench: Bench, name: string, users: number): Promise<Site> {
  // The name includes the schema's hash, so --keep never reuses a database of another schema.
  const schema = shippedMigrations().at(-1)?.hash.slice(0, 8);
  const { url, sql } = await bench.openDatabase(`portero_${name}_${schema}`);
  await migrateDatabase(url);
  const settings = {
    DATABASE_URL: url,
    DATA_DIR: join(bench.dir, "portero"),
    SESSION_SECRET: "a secret that is only for benchmarks",
  };
  const core = await openCore({ config: readConfig(settings), databaseUrls: [url] });
  await fillInBulk(sql, `${figure(users)} users, sessions, tokens and events`, async () => {
    const second = await connectOnce(url);
    await second.query(BULK_MODE);
    await Promise.all([populate(core, sql, users), insertEvents(second, users)]);
    await second.end();
  });
  await transaction(core, (tx) => writePolicy(tx, POLICY));

  async function signIn(numbers: number[]): Promise<Person[]> {
    // An earlier run on a kept database may have ended them, or signed these people in again.
    await sql.query("DELETE FROM browser_sessions WHERE id > ?", [users]);
    await sql.query(
      "UPDATE browser_sessions SET ended_at = NULL, proved_at = utc_timestamp(3) WHERE id IN (?)",
      [numbers],
    );
    return findPeople(core, sql, numbers);
  }

  let handedOut = 0;
  return {
    sql,
    core,
    admin: async () => (await signIn([1]))[0]!,
    people(count) {
      handedOut += count;
      return signIn(spread(users, handedOut - count, count));
    },
    async start({ pages = !bench.quick, env } = {}) {
      if (pages) await ensurePagesBuilt();
      const profiling = bench.profile && {
        NODE_OPTIONS: `--import=${new URL("../servers/profile.js", import.meta.url)}`,
        BENCH_PROFILE_DIR: resolve(bench.profile),
      };
      const args = pages ? [] : ["--no-pages"];
      const node = await startPortero({ ...settings, ...profiling, ...env }, args);
      bench.afterScenario(async () => {
        const { stderr } = await node.stop();
        for (const line of stderr.match(/^\{"level":[56]0.*/gm)?.slice(0, 3) ?? []) {
          console.error(`  Portero logged ${line}`);
        }
      });
      return { url: node.url, port: node.port, pid: node.child.pid! };
    },
  };
}
