import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";

function findPackageRoot(dir: string): string {
  if (existsSync(join(dir, "package.json")) || dirname(dir) === dir) return dir;
  return findPackageRoot(dirname(dir));
}

/** The folder of Portero's package.json, whether this code runs from src/ or bundled in dist/. */
export const packageRoot: string = findPackageRoot(import.meta.dirname);

/** The folder of the running bundle, which has the workers' files. Tests use the one in dist/. */
export const bundleDir: string = import.meta.filename.endsWith(".js")
  ? import.meta.dirname
  : join(packageRoot, "dist");

export function readVersion(): string {
  return JSON.parse(readFileSync(join(packageRoot, "package.json"), "utf8")).version;
}
