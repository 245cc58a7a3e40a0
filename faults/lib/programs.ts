import { type SpawnOptions, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { connect } from "node:net";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { listLibraryDirs, unpackDebianPackage } from "@/platform/db/embedded/unpack";
import { readMachine } from "@/platform/env";
import type { Scope } from "./scope";

/** Unpacks a Debian package into the cache, without root rights. `env` finds its libraries. */
export async function unpackPackage(name: string) {
  const { cacheDir, childEnv } = readMachine();
  const root = join(cacheDir, `${name}-${process.arch}`);
  if (!existsSync(root)) {
    await unpackDebianPackage(name, root, childEnv).catch((cause) => {
      throw new Error(`This test needs ${name}: install it.`, { cause });
    });
  }
  return { root, env: { ...childEnv, LD_LIBRARY_PATH: listLibraryDirs(root).join(delimiter) } };
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, "localhost");
  const connected = await once(socket, "connect").catch(() => undefined);
  socket.destroy();
  return connected !== undefined;
}

/** Runs a server that is one process, and waits until it listens on loopback. */
export async function startProgram(
  scope: Scope,
  port: number,
  [binary, ...args]: string[],
  options: Pick<SpawnOptions, "cwd" | "env">,
) {
  const child = spawn(binary!, args, { ...options, stdio: ["ignore", "ignore", "pipe"] });
  let log = "";
  child.stderr.on("data", (text) => {
    log += text;
  });
  const closed = once(child, "close");
  scope.defer(() => Promise.all([closed, child.kill("SIGKILL")]));
  while (!(await isListening(port))) {
    if (child.exitCode !== null) throw new Error(`${binary} did not start:\n${log}`);
    await sleep(50);
  }
}
