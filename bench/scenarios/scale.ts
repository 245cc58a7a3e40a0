import { type Bench, MANY_USERS, USERS } from "../lib/bench";
import { byCookie } from "../lib/load";
import { figure, type Row } from "../lib/report";
import { CREDENTIALS, describeSpeed, takeTurns, toContender } from "../lib/turns";

async function startChecks(bench: Bench, users: number) {
  const site = await bench.site(users);
  return toContender(await site.start(), byCookie("/auth/verify", await site.people(CREDENTIALS)));
}

export async function run(bench: Bench): Promise<Row[]> {
  const [many, few] = await takeTurns(bench, [
    await startChecks(bench, MANY_USERS),
    await startChecks(bench, USERS),
  ]);
  const share = (100 * many.rate) / few.rate;
  return [
    {
      measure: `Checks at ${figure(MANY_USERS)} users`,
      result: `${figure(share)}% of ${figure(few.rate)}/s: ${describeSpeed(many)}`,
      target: `80% of the rate at ${figure(USERS)}`,
      met: share >= 80,
    },
  ];
}
