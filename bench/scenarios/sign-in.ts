import { availableParallelism } from "node:os";
import argon2 from "argon2";
import { ARGON2_COST } from "@/core/passwords/hashing";
import { PASSWORD } from "@/testing/population";
import type { Bench } from "../lib/bench";
import { forSeconds, type Outcome, runLoad } from "../lib/load";
import { figure, type Row } from "../lib/report";
import { prepareSignIns } from "../lib/sign-ins";
import { CONNECTIONS, describeSpeed, takeTurns } from "../lib/turns";

/** The baseline: verifies one Argon2id hash over and over, on every core. */
async function hashFor(seconds: number, hash: string): Promise<Outcome> {
  const latenciesMs: number[] = [];
  const startedAt = performance.now();
  const now = forSeconds(seconds, () => performance.now());
  async function work(): Promise<void> {
    for (let began = now(); began; began = now()) {
      if (await argon2.verify(hash, PASSWORD)) latenciesMs.push(performance.now() - began);
    }
  }
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return { seconds: (performance.now() - startedAt) / 1000, latenciesMs, wrong: 0 };
}

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site();
  const server = await site.start();
  const hash = await argon2.hash(PASSWORD, { type: argon2.argon2id, ...ARGON2_COST });
  // Nobody signs in twice, so there must be more people than the machine can hash for.
  const perSecond = (await hashFor(1, hash)).latenciesMs.length;
  const signIns = await prepareSignIns(site, server, 500 + perSecond * (bench.quick ? 6 : 18));
  const next = () => signIns.pop();
  const [own, bare] = await takeTurns(bench, [
    { server, round: (seconds) => runLoad(server.port, CONNECTIONS, forSeconds(seconds, next)) },
    { round: (seconds) => hashFor(seconds, hash) },
  ]);
  const share = (100 * own.rate) / bare.rate;
  return [
    {
      measure: "Sign-ins",
      result: `${figure(share)}% of ${figure(bare.rate)}/s: ${describeSpeed(own)}`,
      target: "80% of bare Argon2id",
      met: share >= 80,
    },
  ];
}
