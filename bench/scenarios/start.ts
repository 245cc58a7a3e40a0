import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { packageRoot } from "@/platform/package-root";
import { SECRET_SETTINGS, settingsSchema } from "@/platform/settings";
import { findFreePort } from "@/testing/portero-process";
import type { Bench } from "../lib/bench";
import { figure, median, type Row } from "../lib/report";

/** Every setting as an empty string, so that the checkout's .env and database are not used. */
const NO_SETTINGS = Object.fromEntries(
  [...Object.keys(settingsSchema.shape), ...SECRET_SETTINGS.map((name) => `${name}_FILE`)].map(
    (name) => [name, ""],
  ),
);

/** Seconds from `npm start`, with the private database stopped, until /readyz answers 200. */
async function timeStart(bench: Bench, dataDir: string): Promise<number> {
  const port = await findFreePort();
  const startedAt = performance.now();
  const child = spawn("npm", ["start"], {
    cwd: packageRoot,
    env: { ...process.env, ...NO_SETTINGS, DATA_DIR: dataDir, PORT: String(port) },
    stdio: ["ignore", "pipe", "pipe"],
    detached: true,
  });
  const closed = once(child, "close");
  async function stop(): Promise<void> {
    if (child.exitCode === null && !child.signalCode) process.kill(-child.pid!, "SIGTERM");
    await closed;
  }
  bench.afterScenario(stop);
  let output = "";
  await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.on("data", (text) => {
        output += text;
        if (output.includes("Portero is ready")) resolve(undefined);
      });
    }
    void closed.then(() => reject(new Error(`npm start failed:\n${output}`)));
  });
  const { status } = await fetch(`http://127.0.0.1:${port}/readyz`);
  const seconds = (performance.now() - startedAt) / 1000;
  await stop();
  if (status !== 200) throw new Error(`/readyz answered ${status}.`);
  return seconds;
}

export async function run(bench: Bench): Promise<Row[]> {
  const dataDir = join(bench.dir, `start-${Date.now()}`);
  await timeStart(bench, dataDir);
  const times: number[] = [];
  while (times.length < (bench.quick ? 1 : 3)) times.push(await timeStart(bench, dataDir));
  return [
    {
      measure: "A second `npm start`, until ready",
      result: `${figure(median(times))} s`,
      target: "under 5 s",
      met: median(times) < 5,
    },
  ];
}
