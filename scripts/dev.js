// `npm run dev` and `npm run dev:reset`: bundles src/cli/dev and runs it.
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { buildWatchScript, serverBuildOptions, writeServerFiles } from "./lib/build.js";
import { ensureInstalled } from "./lib/install.js";
import { fail, root } from "./lib/shell.js";

const TOOLS_DIR = "dist/.dev-tools";

ensureInstalled();
const esbuild = await import("esbuild");
const { outputFiles } = await esbuild
  .build({
    ...serverBuildOptions,
    entryPoints: ["src/cli/dev/main.ts"],
    outdir: TOOLS_DIR,
  })
  .catch(() => fail("Building the development tools failed: see above."));
writeServerFiles(outputFiles, TOOLS_DIR);

const { main } = await import(pathToFileURL(join(root, TOOLS_DIR, "main.js")).href);
const project = {
  serverBuildOptions,
  writeServerFiles: (files, outDir) =>
    writeServerFiles([...files, ...buildWatchScript(esbuild, outDir)], outDir),
  env: { ...process.env },
};
process.exit(await main(process.argv.slice(2), project));
