import type { Bench } from "../lib/bench";
import { toProbe } from "../lib/load";
import type { Row } from "../lib/report";
import { startServerFile } from "../lib/server";
import { CREDENTIALS, describeSpeed, takeTurns, toContender } from "../lib/turns";

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site();
  const env = { DATABASE_URL: site.core.config.databaseUrls[0]! };
  const server = await startServerFile(bench, "floor.js", env);
  const people = await site.people(CREDENTIALS);
  const probes = people.map(({ id, email, cookie }) => toProbe(`/${id}`, { cookie }, email));
  const [floor] = await takeTurns(bench, [toContender(server, probes)]);
  return [{ measure: "Floor: `node:http`, one primary-key select", result: describeSpeed(floor) }];
}
