import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** Prints progress to stderr, which leaves stdout to the command that follows. */
export function report(line) {
  console.error(line);
}

export function fail(sentence) {
  console.error(sentence);
  process.exit(1);
}

export function readJson(...path) {
  return JSON.parse(readFileSync(join(root, ...path), "utf8"));
}

/** Runs a program in the checkout and says whether it succeeded. */
export function run(program, args, options = {}) {
  const result = spawnSync(program, args, { cwd: root, stdio: "inherit", ...options });
  if (result.signal === "SIGINT") process.exit(130);
  return result.status === 0;
}

/** Shows the program's output only if it fails, and then stops with `sentence`. */
export function runQuietly(program, args, sentence, env = process.env) {
  const result = spawnSync(program, args, { cwd: root, env, encoding: "utf8", maxBuffer: 2 ** 26 });
  if (result.signal === "SIGINT") process.exit(130);
  if (result.status !== 0) fail(`${result.stdout ?? ""}${result.stderr ?? ""}\n${sentence}`);
}

/** The script behind an installed package's command, to run with `node`. */
export function toolPath(packageName, command = packageName) {
  const { bin } = readJson("node_modules", packageName, "package.json");
  return join(root, "node_modules", packageName, typeof bin === "string" ? bin : bin[command]);
}
