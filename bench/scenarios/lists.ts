import { listAdminPages } from "../lib/admin-pages";
import { type Bench, MANY_USERS } from "../lib/bench";
import { forSeconds, rotate, runLoad } from "../lib/load";
import { figure, median, type Row } from "../lib/report";

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site(MANY_USERS);
  const { port } = await site.start();
  const rows: Row[] = [];
  for (const [group, cases] of Object.entries(await listAdminPages(site))) {
    let slowest = { name: "", ms: 0 };
    for (const [name, probes] of Object.entries(cases)) {
      const next = rotate(probes);
      let left = 25;
      const someMore = forSeconds(1, () => (left-- > 0 ? next() : undefined));
      const { latenciesMs, wrong } = await runLoad(port, 1, someMore);
      const ms = wrong > 0 ? Number.POSITIVE_INFINITY : median(latenciesMs);
      console.error(`  ${group}, ${name}: ${figure(ms)} ms`);
      if (ms > slowest.ms) slowest = { name, ms };
    }
    rows.push({
      measure: `${group} at ${figure(MANY_USERS)} rows`,
      result: `${figure(slowest.ms)} ms for the slowest of ${Object.keys(cases).length} cases (${slowest.name})`,
      target: "under 100 ms",
      met: slowest.ms < 100,
    });
  }
  return rows;
}
