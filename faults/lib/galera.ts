import { randomUUID } from "node:crypto";
import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { expect, vi } from "vitest";
import { findFreePort } from "@/testing/portero-process";
import { createDatabaseServer, createServerDir, type DatabaseServer } from "./database-server";
import { findGaleraLibrary } from "./galera-binary";
import type { Scope } from "./scope";

export type Cluster = [DatabaseServer, DatabaseServer, DatabaseServer];

/** Writes the state files of a cluster that has lost power: equal data, and a list of members. */
function writeClusterState(nodes: Cluster): void {
  const history = randomUUID();
  const members = nodes.map(() => randomUUID()).sort();
  const view = [
    "#vwbeg",
    `view_id: 3 ${members[0]} 1`,
    "bootstrap: 0",
    ...members.map((member) => `member: ${member} 0`),
    "#vwend",
  ];
  for (const [index, node] of nodes.entries()) {
    node.writeFile("grastate.dat", `version: 2.1\nuuid: ${history}\nseqno: 0\n`);
    node.writeFile("gvwstate.dat", `my_uuid: ${members[index]}\n${view.join("\n")}\n`);
  }
}

/**
 * Three Galera nodes on loopback. They begin as copies of one empty server, so they need no state
 * transfer, nor the tools for one. For the same reason a node that has left must stay out.
 */
export async function startCluster(scope: Scope): Promise<Cluster> {
  const library = join(createServerDir(scope), "libgalera_smm.so");
  copyFileSync(await findGaleraLibrary(), library);
  const first = await createDatabaseServer(scope);
  const copy = () => createDatabaseServer(scope, first);
  const nodes: Cluster = [first, await copy(), await copy()];
  writeClusterState(nodes);

  const peers = new Set<string>();
  while (peers.size < nodes.length) peers.add(`127.0.0.1:${await findFreePort()}`);
  await Promise.all(
    [...peers].map((peer, index) =>
      nodes[index]!.start([
        "--wsrep-on=ON",
        `--wsrep-provider=${library}`,
        `--wsrep-provider-options=gmcast.listen_addr=tcp://${peer};gcache.size=16M`,
        `--wsrep-cluster-address=gcomm://${[...peers]}`,
        `--wsrep-node-address=${peer}`,
        "--wsrep-sst-method=skip",
        "--binlog-format=ROW",
        "--innodb-autoinc-lock-mode=2",
      ]),
    ),
  );
  await waitForStatus(nodes, "wsrep_local_state_comment", "Synced");
  await waitForStatus(nodes, "wsrep_cluster_size", "3");
  return nodes;
}

async function readStatus(node: DatabaseServer, name: string): Promise<string | undefined> {
  const [row] = await node.query<{ Value: string }>(`SHOW GLOBAL STATUS LIKE '${name}'`);
  return row?.Value;
}

export async function waitForStatus(nodes: DatabaseServer[], name: string, value: string) {
  for (const node of nodes) {
    const check = async () => expect(await readStatus(node, name), name).toBe(value);
    await vi.waitFor(check, { timeout: 60_000, interval: 100 });
  }
}
