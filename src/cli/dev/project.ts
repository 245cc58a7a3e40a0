import type { BuildOptions, OutputFile } from "esbuild";

/** What scripts/dev.js hands over. */
export type Project = {
  serverBuildOptions: BuildOptions;
  writeServerFiles(files: OutputFile[], outDir: string): void;
  /** The environment before `.env` was added, so that each restart reads that file afresh. */
  env: NodeJS.ProcessEnv;
};
