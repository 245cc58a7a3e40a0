import type { Bench } from "../lib/bench";
import { byCookie, rotate, runEach, runLoad } from "../lib/load";
import { figure, median, percentile, type Row } from "../lib/report";
import { prepareSignIns } from "../lib/sign-ins";
import { CONNECTIONS, CREDENTIALS } from "../lib/turns";

const RUSH = 300;

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site();
  const server = await site.start();
  const checks = byCookie("/auth/verify", await site.people(CREDENTIALS));
  const nextCheck = rotate(checks);
  await runEach(server.port, CONNECTIONS, [...checks, ...checks]);

  const rounds = [];
  for (let round = 0; round < (bench.quick ? 1 : 3); round++) {
    const signIns = await prepareSignIns(site, server, RUSH);
    let over = false;
    const [checked, rushed] = await Promise.all([
      runLoad(server.port, CONNECTIONS, () => (over ? undefined : nextCheck())),
      runEach(server.port, RUSH, signIns).finally(() => {
        over = true;
      }),
    ]);
    rounds.push({ checked, rushed });
  }
  const p99Ms = median(rounds.map(({ checked }) => percentile(checked.latenciesMs, 0.99)));
  const rate = median(rounds.map(({ checked }) => checked.latenciesMs.length / checked.seconds));
  const seconds = median(rounds.map(({ rushed }) => rushed.seconds));
  const failed = rounds.reduce((sum, { checked, rushed }) => sum + checked.wrong + rushed.wrong, 0);
  return [
    {
      measure: `Checks during a rush of ${RUSH} sign-ins`,
      result: `p99 ${figure(p99Ms)} ms at ${figure(rate)}/s; rush over in ${figure(seconds)} s, ${failed} failed`,
      target: "p99 under 100 ms, none fails",
      met: p99Ms < 100 && failed === 0,
    },
  ];
}
