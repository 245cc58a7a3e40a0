// Usage: bench.js [SCENARIO…] [--quick] [--keep DIR] [--profile DIR]
import { existsSync, statSync } from "node:fs";
import { join } from "node:path";
import { ensureServerBuilt } from "./lib/build.js";
import { ensureInstalled } from "./lib/install.js";
import { report, root, run, runQuietly } from "./lib/shell.js";

const inBench = (path) => join(root, "bench", path);

function ensurePeerInstalled() {
  const record = inBench("node_modules/.package-lock.json");
  const lockMs = statSync(inBench("package-lock.json")).mtimeMs;
  if (existsSync(record) && statSync(record).mtimeMs >= lockMs) return;
  report("Installing the benchmark's packages");
  const args = ["ci", "--prefix", inBench("."), "--no-audit", "--no-fund", "--loglevel=error"];
  runQuietly("npm", args, "Installing the benchmark's packages failed: see above.");
}

ensureInstalled();
ensurePeerInstalled();
await ensureServerBuilt();
const tsx = inBench("node_modules/tsx/dist/loader.mjs");
const args = ["--import", tsx, inBench("main.ts"), ...process.argv.slice(2)];
process.exitCode = run(process.execPath, args) ? 0 : 1;
