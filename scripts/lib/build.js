import { createHash, randomUUID } from "node:crypto";
import * as fs from "node:fs";
import { basename, join, relative } from "node:path";
import { fail, report, root, runQuietly, toolPath } from "./shell.js";

const SHARED_INPUTS = ["package-lock.json", "tsconfig.json", "src/contract", "src/i18n"];
const SERVER_INPUTS = [
  "package.json",
  "scripts/lib/build.js",
  "src/cli",
  "src/core",
  "src/platform",
  "src/server",
  "src/ui/browser-sessions",
  "src/ui/watch-script",
];
const PAGE_INPUTS = [
  "next.config.mjs",
  "postcss.config.mjs",
  "public",
  "src/app",
  "src/instrumentation-client.ts",
  "src/ui",
];

export const serverBuildOptions = {
  absWorkingDir: root,
  // A worker thread needs a file of its own: x.worker.ts becomes dist/x.worker.js.
  entryPoints: [
    "src/cli/main.ts",
    ...listFiles(join(root, "src/core")).filter((file) => file.endsWith(".worker.ts")),
  ],
  entryNames: "[name]",
  outdir: "dist",
  bundle: true,
  // A subcommand is a chunk of its own, so each loads only what it uses.
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  packages: "external",
  logLevel: "warning",
  write: false,
};

/** Bundles what the server sends as /_portero/watch.js. */
export function buildWatchScript(esbuild, outdir = "dist") {
  return esbuild.buildSync({
    absWorkingDir: root,
    entryPoints: { "watch-script": "src/ui/watch-script/main.ts" },
    outdir,
    bundle: true,
    minify: true,
    target: "es2022",
    write: false,
  }).outputFiles;
}

/** Bundles the command and the server into dist/, unless their sources are unchanged. */
export function ensureServerBuilt() {
  return buildIfChanged("dist", SERVER_INPUTS, async () => {
    report("Building the server");
    const esbuild = await import("esbuild");
    const { outputFiles } = await esbuild
      .build(serverBuildOptions)
      .catch(() => fail("Building the server failed: see above."));
    writeServerFiles([...outputFiles, ...buildWatchScript(esbuild)]);
  });
}

/** Builds the pages into .next/, unless their sources are unchanged. */
export function ensurePagesBuilt() {
  return buildIfChanged(".next", PAGE_INPUTS, () => {
    report("Building the pages");
    const env = { ...process.env, NODE_ENV: "production", NEXT_TELEMETRY_DISABLED: "1" };
    runQuietly(process.execPath, [toolPath("next"), "build"], "Building the pages failed.", env);
  });
}

function forgetBuild(outDir) {
  fs.rmSync(stampFile(outDir), { force: true });
}

async function buildIfChanged(outDir, inputs, build) {
  const hash = hashFiles([...SHARED_INPUTS, ...inputs]);
  const stamp = stampFile(outDir);
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === hash) return;
  forgetBuild(outDir);
  await build();
  fs.writeFileSync(stamp, hash);
}

function stampFile(outDir) {
  return join(root, outDir, ".sources");
}

function hashFiles(inputs) {
  const hash = createHash("sha256");
  for (const file of inputs.flatMap((input) => listFiles(join(root, input))).sort()) {
    hash.update(`\0${relative(root, file)}\0`).update(fs.readFileSync(file));
  }
  return hash.digest("hex");
}

function listFiles(path) {
  const stats = fs.statSync(path, { throwIfNoEntry: false });
  if (!stats || /\.test\.tsx?$/.test(path)) return [];
  if (!stats.isDirectory()) return [path];
  return fs.readdirSync(path).flatMap((name) => listFiles(join(path, name)));
}

/** Writes the bundle: each file atomically and the entry point last, as two builds may overlap. */
export function writeServerFiles(files, outDir = "dist") {
  const dir = join(root, outDir);
  fs.mkdirSync(dir, { recursive: true });
  const isEntry = (file) => Number(basename(file.path) === "main.js");
  for (const file of files.toSorted((a, b) => isEntry(a) - isEntry(b))) {
    const draft = join(dir, `.${randomUUID()}`);
    fs.writeFileSync(draft, file.contents);
    fs.renameSync(draft, file.path);
  }
  const wanted = new Set(files.map((file) => basename(file.path)));
  for (const name of fs.readdirSync(dir)) {
    if (!name.startsWith(".") && !wanted.has(name)) fs.rmSync(join(dir, name), { force: true });
  }
}
