import type { Bench } from "../lib/bench";
import { byCookie } from "../lib/load";
import { startPeer } from "../lib/peer";
import type { Row } from "../lib/report";
import { CREDENTIALS, describeAgainstPeer, takeTurns, toContender } from "../lib/turns";

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site();
  const probes = byCookie("/api/trpc/auth.me", await site.people(CREDENTIALS));
  const [own, peer] = await takeTurns(bench, [
    toContender(await site.start(), probes),
    await startPeer(bench),
  ]);
  return [
    {
      measure: "`auth.me` through tRPC",
      result: describeAgainstPeer(own, peer),
      target: "4 ×",
      met: own.rate >= 4 * peer.rate,
    },
  ];
}
