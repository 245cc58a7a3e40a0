import { randomUUID } from "node:crypto";
import { MAX_ROSTER_ROWS } from "@/contract/roster-limits";
import type { Bench } from "../lib/bench";
import { byCookie, rotate, runLoad } from "../lib/load";
import { figure, percentile, type Row } from "../lib/report";
import { readMemory } from "../lib/server";
import { browserOf } from "../lib/site";

/** The database's size. No other scenario asks for it, because this one adds users. */
const SITE_USERS = 5000;
const SMALL_ROWS = 10_000;
const MAX_SMALL_SECONDS = 10;
const MAX_CHECK_MS = 100;

/** A CSV roster without password hashes: the slower case, since each row needs an invitation. */
function makeRoster(rows: number): string {
  const domain = `${randomUUID().slice(0, 8)}.example`;
  const toLine = (_: unknown, at: number) =>
    `María;Núñez ${at};${randomUUID().slice(0, 13)}@${domain}`;
  return ["Nombre;Apellidos;Correo", ...Array.from({ length: rows }, toLine)].join("\r\n");
}

async function measure(bench: Bench, rows: number) {
  const site = await bench.site(SITE_USERS);
  const server = await site.start({ pages: false });
  const admin = browserOf(server, await site.admin());
  const nextCheck = rotate(byCookie("/auth/verify", await site.people(10)));
  const body = makeRoster(rows);
  const beforeMb = readMemory(server).nowMb;

  let over = false;
  const load = runLoad(server.port, 1, () => (over ? undefined : nextCheck()));
  const startedAt = performance.now();
  const answer = await (await admin.fetch("/api/roster/import", { method: "POST", body })).text();
  const seconds = (performance.now() - startedAt) / 1000;
  over = true;
  const { latenciesMs, wrong } = await load;
  const addedMb = readMemory(server).peakMb - beforeMb;
  await bench.endScenario();

  const last = JSON.parse(answer.trim().split("\n").at(-1)!);
  const isRight =
    rows > MAX_ROSTER_ROWS
      ? last.error?.details.cause === "too_many_rows"
      : last.summary?.invited === rows;
  if (!isRight || wrong > 0)
    throw new Error(`${wrong} checks failed, and the import ended with ${JSON.stringify(last)}`);
  const [p99Ms, worstMs] = [percentile(latenciesMs, 0.99), percentile(latenciesMs, 1)];
  const result = `${figure(seconds)} s, ${figure(addedMb)} MB more; checks meanwhile p99 ${figure(p99Ms)} ms, worst ${figure(worstMs)} ms`;
  return { seconds, p99Ms, result };
}

export async function run(bench: Bench): Promise<Row[]> {
  const largeRows = bench.quick ? 3 * SMALL_ROWS : MAX_ROSTER_ROWS;
  const small = await measure(bench, SMALL_ROWS);
  const refused = await measure(bench, MAX_ROSTER_ROWS + 1);
  const large = await measure(bench, largeRows);
  return [
    {
      measure: `Import of ${figure(SMALL_ROWS)} users`,
      result: small.result,
      target: `under ${MAX_SMALL_SECONDS} s`,
      met: small.seconds < MAX_SMALL_SECONDS,
    },
    {
      measure: `Import of ${figure(largeRows)} users`,
      result: large.result,
      target: `at most 1.5× the time per row, p99 under ${MAX_CHECK_MS} ms`,
      met:
        large.seconds / largeRows <= (1.5 * small.seconds) / SMALL_ROWS &&
        large.p99Ms < MAX_CHECK_MS,
    },
    { measure: `Refusal of ${figure(MAX_ROSTER_ROWS + 1)} rows`, result: refused.result },
  ];
}
