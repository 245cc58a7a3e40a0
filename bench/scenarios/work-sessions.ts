import type { Connection } from "mysql2/promise";
import { MAX_READINGS_PER_CALL } from "@/contract/work-sessions/model";
import { chooseSql, idSql, insertSeries, type Person } from "@/testing/population";
import type { TestBrowser } from "@/testing/test-browser";
import { readingsOf, SETTINGS } from "@/testing/work-sessions";
import type { Bench } from "../lib/bench";
import { figure, median, type Row } from "../lib/report";
import { browserOf } from "../lib/site";

type Api = TestBrowser["api"];

const USERS = 1000;
const OWN = 5000;
const READINGS = 100_000;
const MESSAGES = 2000;
const WARM_UP_CALLS = 300;
const LIST_TARGET_MS = 20;
/** Searches that match every row, one row in eight, one row, and none, which reads all 5,000. */
const SEARCHES = ["operator", "kiln", "run 100 before", "the zebra"];
const MACHINES = ["kiln", "pump", "press", "mixer", "boiler", "dryer", "chiller", "conveyor"];

export async function run(bench: Bench): Promise<Row[]> {
  const total = bench.quick ? 10_000 : 500_000;
  const site = await bench.site(USERS);
  const [owner, bystander] = (await site.people(2)) as [Person, Person];
  await insertWorkSessions(site.sql, owner, total);
  const server = await site.start({ pages: false });
  const { api } = browserOf(server, owner);
  const size = `${figure(OWN)} of ${figure(total)}`;
  const listRow = (measure: string, ms: number): Row => ({
    measure,
    result: `${figure(ms)} ms`,
    target: `under ${LIST_TARGET_MS} ms`,
    met: ms < LIST_TARGET_MS,
  });

  await time(() => api.session.list.query(), WARM_UP_CALLS);
  const rows = [
    listRow(`Work sessions, ${size}: the slowest page`, await timeSlowestPage(api)),
    listRow(`Work sessions, ${size}: the slowest search`, await timeSlowestSearch(api)),
  ];
  const { id } = await api.session.create.mutate(SETTINGS);
  rows.push(await measureChart(api, id));
  rows.push(await measureExport(api, id, browserOf(server, bystander).api, bench.quick));
  return rows;
}

/** Inserts `total` work sessions, with the owner's spread evenly among everyone else's. */
async function insertWorkSessions(sql: Connection, owner: Person, total: number): Promise<void> {
  const otherNumber = `(1 + (${owner.number} + seq % ${USERS - 1}) % ${USERS})`;
  const purpose = `concat('Calibrate the ', ${chooseSql("seq", "m", MACHINES)}, ' in run ', seq, ' before the night shift')`;
  const limits =
    "'Keep it between 60 and 80 degrees, and stop the run if the pressure passes 4 bar.'";
  const ethics = "'An operator is present at all times, and no personal data is recorded.'";
  const createdAt = `utc_timestamp(3) - interval (${total} - seq) minute`;
  await sql.query("DELETE FROM work_sessions");
  await insertSeries(sql, "work_sessions", total, {
    id: idSql("concat('work-', seq)"),
    user_id: `if(seq % ${total / OWN} = 0, '${owner.id}', ${idSql(otherNumber)})`,
    ...{ purpose, limits, ethics },
    search_text: `upper(concat_ws('\\n', ${purpose}, ${limits}, ${ethics}))`,
    plant_profile: "'tipo_a'",
    control_mode: "'controlled'",
    is_demo: "false",
    created_at: createdAt,
    updated_at: createdAt,
  });
  await sql.query("ANALYZE TABLE work_sessions");
}

/** The median time of the whole HTTP call, which is more than the server's share. */
async function time<Answer>(call: () => Promise<Answer>, rounds = 7) {
  const timesMs: number[] = [];
  const answer = await call();
  while (timesMs.length < rounds) {
    const startedAt = performance.now();
    await call();
    timesMs.push(performance.now() - startedAt);
  }
  return { answer, ms: median(timesMs) };
}

async function timeSlowestPage({ session }: Api): Promise<number> {
  const seen = new Set<string>();
  let slowestMs = 0;
  let cursor: string | null = null;
  do {
    const { answer, ms } = await time(() => session.list.query({ cursor }), 5);
    for (const { id } of answer.items) seen.add(id);
    slowestMs = Math.max(slowestMs, ms);
    cursor = answer.nextCursor;
  } while (cursor);
  if (seen.size !== OWN) throw new Error(`the pages held ${seen.size} work sessions`);
  return slowestMs;
}

async function timeSlowestSearch({ session }: Api): Promise<number> {
  let slowestMs = 0;
  for (const search of SEARCHES) {
    const { answer, ms } = await time(() => session.list.query({ search }));
    console.error(`  search "${search}": ${answer.items.length} shown in ${figure(ms)} ms`);
    slowestMs = Math.max(slowestMs, ms);
  }
  return slowestMs;
}

async function measureChart({ session }: Api, id: string): Promise<Row> {
  for (let sent = 0; sent < READINGS; sent += MAX_READINGS_PER_CALL) {
    const values = Array.from({ length: MAX_READINGS_PER_CALL }, Math.random);
    await session.metrics.record.mutate({ id, readings: readingsOf("heat", values, sent) });
  }
  const { answer, ms } = await time(() => session.chart.query({ id }));
  const { count, points } = answer.series[0]!;
  return {
    measure: `Chart of ${figure(count)} readings`,
    result: `${figure(ms)} ms, for ${points.length} points`,
  };
}

async function measureExport(
  { session }: Api,
  id: string,
  bystander: Api,
  quick: boolean,
): Promise<Row> {
  const messages = quick ? MESSAGES / 10 : MESSAGES;
  for (let index = 0; index < messages; index++) {
    await session.messages.add.mutate({
      id,
      text: `Step ${index}. ${`${SETTINGS.limits}. `.repeat(12)}`,
    });
  }
  const startedAt = performance.now();
  let exportMs = 0;
  const exported = session.exportPDF.query({ id }).finally(() => {
    exportMs = performance.now() - startedAt;
  });
  async function findLongestWaitMs(): Promise<number> {
    let longestMs = 0;
    while (exportMs === 0) {
      const askedAt = performance.now();
      await bystander.auth.me.query();
      longestMs = Math.max(longestMs, performance.now() - askedAt);
    }
    return longestMs;
  }
  const [, waitMs] = await Promise.all([exported, findLongestWaitMs()]);
  return {
    measure: `PDF of that chart and ${figure(messages)} messages`,
    result: `${figure(exportMs)} ms; another user's slowest request meanwhile took ${figure(waitMs)} ms`,
  };
}
