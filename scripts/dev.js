// Next.js reloads the pages by itself. A change to the server rebuilds and restarts it.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { forgetBuild, serverBuildOptions, writeServerFiles } from "./lib/build.js";
import { ensureInstalled } from "./lib/install.js";
import { report, root } from "./lib/shell.js";

ensureInstalled();
const { context } = await import("esbuild");

let server;
let runningHash;
let stopping = false;

async function stopServer() {
  if (!server || server.exitCode !== null || server.signalCode !== null) return;
  server.kill("SIGTERM");
  await once(server, "exit");
}

async function restartServer({ errors, outputFiles }) {
  if (errors.length > 0) return;
  const hash = outputFiles.map((file) => file.hash).join();
  if (hash === runningHash) return;
  if (runningHash) report("The server changed: restarting");
  runningHash = hash;
  await stopServer();
  if (stopping) return;
  forgetBuild("dist");
  writeServerFiles(outputFiles);
  const args = [join(root, "bin/portero.js"), "start", "--dev"];
  server = spawn(process.execPath, args, { stdio: "inherit" });
  server.on("exit", (code) => code && report("Waiting for a change to the server, or Ctrl-C"));
}

const watcher = await context({
  ...serverBuildOptions,
  plugins: [{ name: "restart", setup: (build) => build.onEnd(restartServer) }],
});
await watcher.watch();

for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) {
  process.on(signal, async () => {
    if (stopping) return;
    stopping = true;
    await stopServer();
    process.exit(0);
  });
}
