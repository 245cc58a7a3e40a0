import { setTimeout as sleep } from "node:timers/promises";
import type { Bench } from "../lib/bench";
import { figure, median, percentile, type Row } from "../lib/report";
import { browserOf } from "../lib/site";
import { openStreams, STREAMS } from "../lib/streams";

/** The pause between revocations. It is prime, so that it never lines up with the polling. */
const PAUSE_MS = 23;
const GIVE_UP_MS = 10_000;

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site();
  const revocations = bench.quick ? 100 : 300;
  const nodes = { "the same node": await site.start(), "another node": await site.start() };
  // The extra ones are those that end, so that never fewer than STREAMS are open.
  const people = await site.people(STREAMS + 2 * revocations);
  const streams = await openStreams(bench, nodes["the same node"], people);
  const admin = await site.admin();

  const rows: Row[] = [];
  for (const [where, node] of Object.entries(nodes)) {
    const { api } = browserOf(node, admin);
    const delays: Array<Promise<number>> = [];
    for (const { person, heardAt } of streams.splice(0, revocations)) {
      const askedAt = performance.now();
      await api.admin.users.endAllSessions.mutate({ of: { userIds: [person.id] } });
      const never = sleep(GIVE_UP_MS, Number.POSITIVE_INFINITY);
      delays.push(Promise.race([heardAt.then((at) => at - askedAt), never]));
      await sleep(PAUSE_MS);
    }
    const delaysMs = await Promise.all(delays);
    const p99Ms = percentile(delaysMs, 0.99);
    rows.push({
      measure: `Revoked on ${where} until the tab hears, ${figure(STREAMS)} streams`,
      result: `p99 ${figure(p99Ms)} ms, median ${figure(median(delaysMs))} ms`,
      target: "p99 under 1 s",
      met: p99Ms < 1000 && delaysMs.every(Number.isFinite),
    });
  }
  return rows;
}
