import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readMachine } from "@/platform/env";
import { packageRoot } from "@/platform/package-root";

// These run the built `portero` command as a real process. The test scripts build it first.

export type Env = Record<string, string | undefined>;
export type Output = { stdout: string; stderr: string };
export type Finished = Output & { code: number | null };

export type PorteroProcess = {
  child: ChildProcessWithoutNullStreams;
  /** Grows as the process writes. */
  output: Output;
  finished: Promise<Finished>;
};

export type RunningPortero = PorteroProcess & {
  /** `http://localhost:PORT` */
  url: string;
  port: number;
  /** The printed link to /setup, while no admin exists. */
  setupUrl: string | undefined;
  stop(signal?: NodeJS.Signals): Promise<Finished>;
};

/** Starts a `portero` command, without the developer's own settings or the checkout's .env. */
export function spawnPortero(args: string[], env: Env, cwd = tmpdir()): PorteroProcess {
  const child = spawn(process.execPath, [join(packageRoot, "bin/portero.js"), ...args], {
    cwd,
    env: { ...readMachine().childEnv, ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const finished = once(child, "close").then(([code]) => ({ ...output, code }));
  return { child, output, finished };
}

export function runPortero(args: string[], env: Env, stdin = ""): Promise<Finished> {
  const { child, finished } = spawnPortero(args, env);
  child.stdin.on("error", () => {}).end(stdin);
  return finished;
}

/** Runs `portero start` on a free port, unless `env` names one, and waits until it serves. */
export async function startPortero(env: Env, args = ["--no-pages"]): Promise<RunningPortero> {
  const port = Number(env.PORT ?? (await findFreePort()));
  const started = spawnPortero(["start", ...args], { ...env, PORT: String(port) });
  const { child, output, finished } = started;
  await new Promise((resolve, reject) => {
    child.stdout.on("data", () => output.stdout.includes("Portero is ready") && resolve(undefined));
    void finished.then(({ stderr }) => reject(new Error(`Portero did not start:\n${stderr}`)));
  });
  return {
    ...started,
    url: `http://localhost:${port}`,
    port,
    setupUrl: /http\S+\/setup\S+/.exec(output.stdout)?.[0],
    stop(signal = "SIGTERM") {
      child.kill(signal);
      return finished;
    },
  };
}

export async function findFreePort(): Promise<number> {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}
