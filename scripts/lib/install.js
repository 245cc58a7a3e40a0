import { existsSync } from "node:fs";
import { join } from "node:path";
import { readJson, report, root, runQuietly } from "./shell.js";

/** Runs `npm ci` unless node_modules already matches the lock file. */
export function ensureInstalled() {
  if (isInstalled()) return;
  report("Installing packages");
  // Building needs the development packages, also when NODE_ENV says production.
  const args = ["ci", "--include=dev", "--no-audit", "--no-fund", "--loglevel=error"];
  const npm = process.env.npm_execpath;
  const [program, ...prefix] = npm?.endsWith("npm-cli.js") ? [process.execPath, npm] : ["npm"];
  runQuietly(program, [...prefix, ...args], "Installing packages failed: see above.");
}

function isInstalled() {
  // npm writes this record last, so an interrupted install has none.
  if (!existsSync(join(root, "node_modules/.package-lock.json"))) return false;
  const installed = readJson("node_modules/.package-lock.json").packages;
  return Object.entries(readJson("package-lock.json").packages).every(
    ([path, wanted]) =>
      path === "" ||
      wanted.optional ||
      wanted.devOptional ||
      installed[path]?.version === wanted.version,
  );
}
