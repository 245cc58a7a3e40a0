import type { Bench } from "../lib/bench";
import { byCookie } from "../lib/load";
import { startPeer } from "../lib/peer";
import type { Row } from "../lib/report";
import {
  CREDENTIALS,
  describeAgainstPeer,
  describeSpeed,
  takeTurns,
  toContender,
} from "../lib/turns";

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site();
  const [own, peer, cached] = await takeTurns(bench, [
    toContender(await site.start(), byCookie("/auth/verify", await site.people(CREDENTIALS))),
    await startPeer(bench),
    await startPeer(bench, { cookieCache: true }),
  ]);
  return [
    { measure: "Better Auth `get-session`", result: describeSpeed(peer) },
    { measure: "The same with its cookie cache", result: describeSpeed(cached) },
    {
      measure: "`/auth/verify` by cookie",
      result: describeAgainstPeer(own, peer),
      target: "15 ×, p99 under 25 ms",
      met: own.rate >= 15 * peer.rate && own.p99Ms < 25,
    },
  ];
}
