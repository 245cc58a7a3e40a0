import type { Bench } from "../lib/bench";
import { byToken } from "../lib/load";
import { startPeer } from "../lib/peer";
import type { Row } from "../lib/report";
import { CREDENTIALS, describeAgainstPeer, takeTurns, toContender } from "../lib/turns";

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site();
  const probes = byToken("/auth/verify", await site.people(CREDENTIALS));
  const [own, peer] = await takeTurns(bench, [
    toContender(await site.start(), probes),
    await startPeer(bench),
  ]);
  return [
    {
      measure: "`/auth/verify` by token, counted and logged",
      result: describeAgainstPeer(own, peer),
      target: "5 ×",
      met: own.rate >= 5 * peer.rate,
    },
  ];
}
