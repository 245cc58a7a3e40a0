import { setTimeout as sleep } from "node:timers/promises";
import { listAdminPages } from "../lib/admin-pages";
import { type Bench, MANY_USERS } from "../lib/bench";
import { byCookie, byToken, type Probe, rotate, runLoad, toProbe } from "../lib/load";
import { figure, median, type Row } from "../lib/report";
import { readMemory } from "../lib/server";
import { prepareSignIns } from "../lib/sign-ins";
import { openStreams, STREAMS } from "../lib/streams";
import { CONNECTIONS, CREDENTIALS } from "../lib/turns";

const MAX_GROWTH_PERCENT = 5;

export async function run(bench: Bench): Promise<Row[]> {
  const seconds = bench.quick ? 20 : 600;
  const site = await bench.site(MANY_USERS);
  const server = await site.start();
  const people = await site.people(STREAMS);
  const streams = await openStreams(bench, server, people);
  const nextCheck = rotate(
    people
      .slice(0, CREDENTIALS)
      .flatMap((person) => [
        ...byCookie("/auth/verify", [person]),
        ...byCookie("/api/trpc/auth.me", [person]),
        ...byToken("/auth/verify", [person]),
      ]),
  );
  const groups = Object.values(await listAdminPages(site));
  const lists = rotate(groups.flatMap((cases) => Object.values(cases).map(([first]) => first!)));
  const signIns = await prepareSignIns(site, server, seconds);
  const page = bench.quick ? [] : [toProbe("/login", {}, "</html>")];

  // Each second brings one sign-in, one page and one admin list among the checks.
  const extras: Probe[] = [];
  let over = false;
  const load = runLoad(server.port, CONNECTIONS, () =>
    over ? undefined : (extras.pop() ?? nextCheck()),
  );
  const samplesMb: number[] = [];
  const startedAt = performance.now();
  for (const signIn of signIns) {
    extras.push(signIn, lists(), ...page);
    await Promise.race([
      sleep(startedAt + (samplesMb.length + 1) * 1000 - performance.now()),
      load,
    ]);
    samplesMb.push(readMemory(server).nowMb);
  }
  over = true;
  const { latenciesMs, wrong } = await load;

  const fifth = (at: number) => median(samplesMb.slice((at * seconds) / 5).slice(0, seconds / 5));
  console.error(
    `  MB in each fifth of the run: ${[0, 1, 2, 3, 4].map(fifth).map(figure).join(" ")}`,
  );
  const [early, late] = [fifth(1), fifth(4)];
  const { peakMb } = readMemory(server);
  const failed = wrong + streams.filter(({ socket }) => socket.destroyed).length;
  return [
    {
      measure: `Memory over ${seconds} s of mixed load, ${figure(STREAMS)} streams`,
      result: `peak ${figure(peakMb)} MB, ${figure(early)} MB early, ${figure(late)} MB late; ${figure(latenciesMs.length / seconds)}/s, ${failed} failed`,
      target: `under 400 MB, growing under ${MAX_GROWTH_PERCENT}%`,
      met: peakMb < 400 && late < early * (1 + MAX_GROWTH_PERCENT / 100) && failed === 0,
    },
  ];
}
