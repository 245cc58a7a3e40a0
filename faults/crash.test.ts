import { realpathSync } from "node:fs";
import { expect, test } from "vitest";
import { connectOnce, selectRows } from "@/platform/db/connect";
import { openPrivateDatabase } from "@/platform/db/embedded/private-database";
import { findServerPid, stopServer } from "@/platform/db/embedded/server-process";
import { findFreePort } from "@/testing/portero-process";
import { addPopulation, settingsFor, startNode } from "./lib/deployment";
import { testScope } from "./lib/scope";
import { describeLedger, expectNothingLost, startWorkload } from "./lib/workload";

const KILLS = 3;

/** Portero as `npm start` runs it, with its private database, under load. */
async function deploy() {
  const scope = testScope();
  const settings = { ...settingsFor(scope, []), PORT: String(await findFreePort()) };
  const dataDir = realpathSync(settings.DATA_DIR!);
  scope.defer(() => stopServer(dataDir));
  const { url, close } = await openPrivateDatabase({ dataDir });
  const population = await addPopulation(scope, { url }, 1500);
  const node = await startNode(scope, settings);
  // From here on only Portero looks after the database.
  await close();

  async function query<Row>(sql: string): Promise<Row[]> {
    const connection = await connectOnce(url);
    return selectRows<Row>(connection, sql).finally(() => connection.end());
  }
  const workload = startWorkload(scope, [node], population);
  await workload.served();
  return {
    node,
    workload,
    restart: () => startNode(scope, settings),
    killDatabase: () => process.kill(findServerPid(dataDir)!, "SIGKILL"),
    databasePid: () => findServerPid(dataDir),
    async check() {
      const ledger = await workload.stop();
      console.log(describeLedger(ledger));
      expect(ledger.unserved).toBeGreaterThan(0);
      await expectNothingLost(ledger, node, { query }, settings);
    },
  };
}

test("kill -9 of Portero loses nothing that it has acknowledged", async () => {
  const site = await deploy();
  let { node } = site;
  for (let kill = 0; kill < KILLS; kill++) {
    await node.stop("SIGKILL");
    node = await site.restart();
    await site.workload.served();
  }
  await site.check();
});

test("kill -9 of the private database loses nothing, and Portero starts it again", async () => {
  const site = await deploy();
  const pids = new Set([site.databasePid()]);
  for (let kill = 0; kill < KILLS; kill++) {
    site.killDatabase();
    await site.workload.served();
    pids.add(site.databasePid());
  }
  expect(pids.size).toBe(KILLS + 1);
  await site.check();
});

test("kill -9 of both at once loses nothing", async () => {
  const site = await deploy();
  await Promise.all([site.node.stop("SIGKILL"), site.killDatabase()]);
  await site.restart();
  await site.workload.served();
  await site.check();
});
