import { expect, test } from "vitest";
import {
  addPopulation,
  byCookie,
  byToken,
  settingsFor,
  startNode,
  statusOf,
  verify,
  visitor,
} from "./lib/deployment";
import { startCluster, waitForStatus } from "./lib/galera";
import { testScope } from "./lib/scope";
import { describeLedger, expectNothingLost, startWorkload } from "./lib/workload";

async function deploy(people: number) {
  const scope = testScope();
  const cluster = await startCluster(scope);
  const population = await addPopulation(scope, cluster[2], people);
  return { scope, cluster, population };
}

test.each(["killed", "frozen"])("service goes on when a database node is %s", async (fault) => {
  const { scope, cluster, population } = await deploy(1500);
  const [a, b, c] = cluster;
  const settings = settingsFor(scope, [b, c, a]);
  const nodes = await Promise.all([
    startNode(scope, settingsFor(scope, [a, b, c])),
    startNode(scope, settings),
  ]);
  const workload = startWorkload(scope, nodes, population);
  await workload.served();

  if (fault === "killed") await a.stop("SIGKILL");
  else await a.freeze();
  await waitForStatus([b, c], "wsrep_cluster_size", "2");
  await workload.served();

  const ledger = await workload.stop();
  console.log(describeLedger(ledger));
  await expectNothingLost(ledger, nodes[0], b, settings);
});

test("a database node without a quorum lets nobody in", async () => {
  const { scope, cluster, population } = await deploy(2);
  const [a, b, c] = cluster;
  const [stranded, roaming, majority] = await Promise.all([
    startNode(scope, settingsFor(scope, [a])),
    startNode(scope, settingsFor(scope, [a, b, c])),
    startNode(scope, settingsFor(scope, [b])),
  ]);
  const [revoked, bystander] = [population.takeOne(), population.takeOne()];
  for (const node of [stranded, roaming]) expect(await verify(byCookie(node, revoked))).toBe(200);

  await a.query("SET GLOBAL wsrep_provider_options = 'gmcast.isolate=1'");
  await waitForStatus([b, c], "wsrep_cluster_size", "2");
  const { admin } = byCookie(majority, population.admin).api;
  await admin.users.endAllSessions.mutate({ of: { userIds: [revoked.id] }, tokensToo: true });

  // Its own copy still holds the session as live.
  expect(await verify(byCookie(stranded, revoked))).toBe(503);
  expect(await verify(byToken(stranded, revoked))).toBe(503);
  expect(await statusOf(visitor(stranded).fetch("/readyz"))).toBe(503);
  expect(await verify(byCookie(roaming, revoked))).toBe(401);
  expect(await verify(byCookie(roaming, bystander))).toBe(200);
  expect(await verify(byToken(roaming, bystander))).toBe(200);
  // A node that starts now passes over it too.
  const late = await startNode(scope, settingsFor(scope, [a, b, c]));
  expect(await verify(byCookie(late, bystander))).toBe(200);

  // The last node is no majority either.
  await b.stop("SIGKILL");
  const askedAt = performance.now();
  expect(await verify(byCookie(roaming, bystander))).toBe(503);
  console.log(`Without a quorum the first 503 took ${Math.round(performance.now() - askedAt)} ms.`);
});
