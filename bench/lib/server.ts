import { fork } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { CLIENT_IP } from "@/testing/population";
import type { Bench, Server } from "./bench";

const TICKS_PER_SECOND = 100;

/** Runs a file of servers/ until the scenario ends. */
export async function startServerFile(
  bench: Bench,
  file: string,
  env: Record<string, string>,
): Promise<Server> {
  const child = fork(new URL(`../servers/${file}`, import.meta.url), {
    execArgv: [],
    env: { NODE_ENV: "production", ...env },
  });
  const exited = once(child, "exit");
  bench.afterScenario(() => child.kill() && exited);
  const failed = exited.then(() => Promise.reject(new Error(`${file} did not start.`)));
  const [port] = await Promise.race([once(child, "message"), failed]);
  return { url: `http://${CLIENT_IP}:${port}`, port, pid: child.pid! };
}

/** The server's user and system CPU time, over all of its threads. */
export function readCpuSeconds({ pid }: Server): number {
  const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1]!.split(" ");
  return (Number(fields[11]) + Number(fields[12])) / TICKS_PER_SECOND;
}

/** Resident memory now, and the most that it has been. */
export function readMemory({ pid }: Server): { nowMb: number; peakMb: number } {
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  const megabytes = (field: RegExp) => (Number(field.exec(status)?.[1]) * 1024) / 1e6;
  return { nowMb: megabytes(/VmRSS:\s+(\d+)/), peakMb: megabytes(/VmHWM:\s+(\d+)/) };
}
