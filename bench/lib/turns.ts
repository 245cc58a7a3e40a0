import type { Bench, Server } from "./bench";
import { forSeconds, type Outcome, type Probe, rotate, runEach, runLoad } from "./load";
import { figure, median, percentile } from "./report";
import { readCpuSeconds } from "./server";

export const CONNECTIONS = 32;
export const CREDENTIALS = 2000;

export type Contender = {
  server?: Server;
  warmUp?(): Promise<unknown>;
  round(seconds: number): Promise<Outcome>;
};

/** Medians over the rounds. `cpuUs` is the server's processor time for one right answer. */
export type Speed = { rate: number; p99Ms: number; cpuUs: number; wrong: number };

export function toContender(server: Server, probes: Probe[]): Contender {
  const next = rotate(probes);
  return {
    server,
    warmUp: () => runEach(server.port, CONNECTIONS, probes),
    round: (seconds) => runLoad(server.port, CONNECTIONS, forSeconds(seconds, next)),
  };
}

async function measure({ server, round }: Contender, seconds: number): Promise<Speed> {
  const cpuBefore = server ? readCpuSeconds(server) : 0;
  const { latenciesMs, seconds: took, wrong } = await round(seconds);
  const cpuUs = server ? ((readCpuSeconds(server) - cpuBefore) * 1e6) / latenciesMs.length : 0;
  return { rate: latenciesMs.length / took, p99Ms: percentile(latenciesMs, 0.99), cpuUs, wrong };
}

/** Measures the contenders in alternating rounds, so that a slow spell affects all alike. */
export async function takeTurns<const All extends Contender[]>(
  bench: Bench,
  contenders: All,
  full = { rounds: 5, seconds: 2 },
) {
  const { rounds, seconds } = bench.quick ? { rounds: 3, seconds: 1 } : full;
  for (const contender of contenders) {
    await contender.warmUp?.();
    await contender.round(seconds);
  }
  const measured = contenders.map((): Speed[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [at, contender] of contenders.entries()) {
      measured[at]!.push(await measure(contender, seconds));
    }
  }
  return measured.map((speeds) => ({
    rate: median(speeds.map(({ rate }) => rate)),
    p99Ms: median(speeds.map(({ p99Ms }) => p99Ms)),
    cpuUs: median(speeds.map(({ cpuUs }) => cpuUs)),
    wrong: speeds.reduce((total, { wrong }) => total + wrong, 0),
  })) as { [At in keyof All]: Speed };
}

export function describeSpeed({ rate, p99Ms, cpuUs, wrong }: Speed): string {
  const cpu = cpuUs > 0 ? `, ${figure(cpuUs)} µs of CPU` : "";
  return `${figure(rate)}/s, p99 ${figure(p99Ms)} ms${cpu}${wrong > 0 ? `, ${wrong} wrong` : ""}`;
}

export function describeAgainstPeer(own: Speed, peer: Speed): string {
  return `${figure(own.rate / peer.rate)} × ${figure(peer.rate)}/s: ${describeSpeed(own)}`;
}
