import { loadavg } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { MAX_READINGS_PER_CALL } from "@/contract/work-sessions/model";
import { selectRows } from "@/platform/db/connect";
import type { Person } from "@/testing/population";
import { readingsOf, SETTINGS } from "@/testing/work-sessions";
import type { Bench } from "../lib/bench";
import {
  byCookie,
  byToken,
  forSeconds,
  openConnections,
  type Probe,
  rotate,
  runLoad,
  toProbe,
} from "../lib/load";
import { figure, percentile, type Row } from "../lib/report";
import { browserOf } from "../lib/site";

/** A size that no other scenario asks for, because this one deletes a user. */
const SITE_USERS = 2000;
const CONNECTIONS = 64;
const UPLOADS = 20;
const CHARTS = 12;
const READINGS = 500_000;
const MAX_CHECK_MS = 100;
const MAX_DISABLE_MS = 250;
const CHECK_EVERY_MS = 10;
const DISABLE_EVERY_MS = 250;

/** Starts a call at each interval, answered or not, so that a stall counts for as long as it lasts. */
async function sample(everyMs: number, isOver: () => boolean, call: () => Promise<unknown>) {
  const calls: Array<Promise<number>> = [];
  while (!isOver()) {
    const startedAt = performance.now();
    const timed = call().then(() => performance.now() - startedAt);
    // A failure is thrown below, once the load is over.
    timed.catch(() => {});
    calls.push(timed);
    await sleep(everyMs);
  }
  return Promise.all(calls);
}

export async function run(bench: Bench): Promise<Row[]> {
  const site = await bench.site(SITE_USERS);
  const [owner, bystander, third] = (await site.people(3)) as [Person, Person, Person];
  const server = await site.start({ pages: false });
  const { session } = browserOf(server, owner).api;
  const { users } = browserOf(server, await site.admin()).api.admin;
  const checks = [
    ...byCookie("/auth/verify", [bystander]),
    ...byToken("/auth/verify", [bystander]),
  ];

  const connections = await openConnections(server.port, CONNECTIONS);
  bench.afterScenario(connections.close);
  const send = (probes: Probe[]) => Promise.all(probes.map(connections.send));

  // In turns, so that each call has something to change. Both take the same locks.
  let active = true;
  function disableOrEnable(): Promise<unknown> {
    active = !active;
    return users.setActive.mutate({ userId: third.id, active });
  }

  async function measure(load: string, work: () => Promise<unknown>): Promise<Row> {
    let over = false;
    const isOver = (): boolean => over;
    const startedAt = performance.now();
    const [cookie, token, disable] = await Promise.all([
      sample(CHECK_EVERY_MS, isOver, () => send([checks[0]!])),
      sample(CHECK_EVERY_MS, isOver, () => send([checks[1]!])),
      sample(DISABLE_EVERY_MS, isOver, disableOrEnable),
      work().finally(() => {
        over = true;
      }),
    ]);
    const seconds = (performance.now() - startedAt) / 1000;
    const [cookieMs, tokenMs] = [percentile(cookie, 0.99), percentile(token, 0.99)];
    console.error(
      `  ${load}: ${cookie.length} checks of each kind, load average ${figure(loadavg()[0]!)}`,
    );
    const disableMs = percentile(disable, 1);
    return {
      measure: `Another user's checks ${load}`,
      result: `p99 ${figure(cookieMs)} ms by cookie, ${figure(tokenMs)} ms by token; slowest disabling ${figure(disableMs)} ms; ${figure(seconds)} s`,
      target: `p99 under ${MAX_CHECK_MS} ms, disabling under ${MAX_DISABLE_MS} ms`,
      met: Math.max(cookieMs, tokenMs) < MAX_CHECK_MS && disableMs < MAX_DISABLE_MS,
    };
  }

  const { id } = await session.create.mutate(SETTINGS);
  const readings = bench.quick ? UPLOADS * MAX_READINGS_PER_CALL : READINGS;
  // Made beforehand, so that the generator's own work delays none of its samples.
  const uploads = Array.from({ length: readings / MAX_READINGS_PER_CALL }, (_, index) => {
    const values = Array.from({ length: MAX_READINGS_PER_CALL }, Math.random);
    const input = { id, readings: readingsOf("heat", values, index * MAX_READINGS_PER_CALL) };
    const headers = { cookie: owner.cookie, origin: server.url };
    return toProbe("/api/trpc/session.metrics.record", headers, '"recorded":5000', input);
  });
  const chartPath = `/api/trpc/session.chart?input=${encodeURIComponent(JSON.stringify({ id }))}`;
  const chart = toProbe(chartPath, { cookie: owner.cookie }, `"count":${readings}`);

  async function upload(): Promise<void> {
    while (uploads.length > 0) await send(uploads.splice(0, UPLOADS));
  }

  async function deleteOwner(): Promise<void> {
    await users.delete.mutate({ userId: owner.id });
    const left = "SELECT 1 FROM work_sessions WHERE id = ?";
    while ((await selectRows(site.sql, left, [id])).length > 0) await sleep(100);
  }

  await runLoad(server.port, 2, forSeconds(1, rotate(checks)));
  // A connection that has sent nothing is closed after a while.
  await send(Array(CONNECTIONS).fill(checks[0]));
  await disableOrEnable();
  return [
    await measure("at rest", () => sleep(3000)),
    await measure(
      `during ${UPLOADS} parallel uploads of ${figure(MAX_READINGS_PER_CALL)} readings`,
      upload,
    ),
    await measure(`during ${CHARTS} parallel charts of ${figure(readings)} readings`, () =>
      send(Array(CHARTS).fill(chart)),
    ),
    await measure("while that user is deleted", deleteOwner),
  ];
}
