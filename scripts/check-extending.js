// Adds the code of docs/extending.md to a copy of the project, then lints, compiles and tests it.
import {
  appendFileSync,
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { ensureInstalled } from "./lib/install.js";
import { fail, report, root, run, toolPath } from "./lib/shell.js";

const FOLDERS = ["bin", "drizzle", "scripts", "src"];
const CONFIG_FILE = /^(\.gitignore|.*\.(json|ts|mjs))$/;
/** A fenced ts, tsx or jsonc block. The groups are its first line and the rest. */
const CODE_BLOCK = /^```(?:tsx?|jsonc)\n(.*)\n([\s\S]*?)^```$/gm;
/** A block's first line: `// src/a.ts` for a new file, or `// Add to src/a.ts`. */
const TARGET = /^\/\/ (Add to )?(src\/\S+)$/;

function copyProject(copy) {
  const configFiles = readdirSync(root).filter((name) => CONFIG_FILE.test(name));
  for (const name of [...FOLDERS, ...configFiles])
    cpSync(join(root, name), join(copy, name), { recursive: true });
  symlinkSync(join(root, "node_modules"), join(copy, "node_modules"), "junction");
}

/** Writes each code block to the file that it names, and returns the new files. */
function addExample(copy) {
  const manual = readFileSync(join(root, "docs/extending.md"), "utf8").replaceAll("\r\n", "\n");
  const created = [];
  for (const [, firstLine, code] of manual.matchAll(CODE_BLOCK)) {
    const [, isAddition, path] =
      TARGET.exec(firstLine) ?? fail(`This code block does not name its file: ${firstLine}`);
    mkdirSync(dirname(join(copy, path)), { recursive: true });
    appendFileSync(join(copy, path), code);
    if (!isAddition) created.push(path);
  }
  return created;
}

ensureInstalled();
const copy = mkdtempSync(join(tmpdir(), "portero-extending-"));
process.on("exit", () => rmSync(copy, { recursive: true, force: true }));
copyProject(copy);
const created = addExample(copy);

const steps = [
  [toolPath("drizzle-kit"), "generate", "--name", "notes"],
  [toolPath("@biomejs/biome", "biome"), "check", "--vcs-enabled=false", ...created],
  [toolPath("typescript", "tsc")],
  [toolPath("vitest"), "run", "src/core/notes", "src/i18n"],
];
for (const args of steps) {
  if (!run(process.execPath, args, { cwd: copy }))
    fail("The example in docs/extending.md does not work as written.");
}
report(`The example in docs/extending.md works: ${created.length} new files.`);
