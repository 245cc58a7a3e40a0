import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { compileFunction } from "node:vm";
import { build } from "esbuild";
import { packageRoot } from "@/platform/package-root";
import { MIGRATIONS_DIR } from "./migrations";

/** The schema's folder. It and the casing must match drizzle.config.ts. */
export const SCHEMA_DIR: string = join(packageRoot, "src/platform/db/schema");
const CASING = "snake_case";

type Snapshot = { tables: Record<string, unknown> };

/** A warning if the schema's tables differ from the newest migration's snapshot of them. */
export async function describeSchemaDrift(): Promise<string | undefined> {
  const { generateMySQLDrizzleJson } = await import("drizzle-kit/api");
  const schema = await loadSchema().catch((error: Error) => {
    throw new Error(`The schema cannot be loaded (${error.message}).`);
  });
  const current = await generateMySQLDrizzleJson(schema, undefined, CASING);
  // A saved snapshot has no undefined members.
  const { tables }: Snapshot = JSON.parse(JSON.stringify(current));
  const migrated = readNewestSnapshot().tables;
  const changed = Object.keys({ ...migrated, ...tables }).filter(
    (name) => !isDeepStrictEqual(tables[name], migrated[name]),
  );
  if (changed.length === 0) return undefined;
  return `The schema has changes with no migration (${changed.join(", ")}): run \`npx drizzle-kit generate --name NAME\`. Until then, queries that use them fail.`;
}

function readNewestSnapshot(): Snapshot {
  const dir = join(MIGRATIONS_DIR, "meta");
  const names = readdirSync(dir).filter((name) => name.endsWith("_snapshot.json"));
  return JSON.parse(readFileSync(join(dir, String(names.sort().at(-1))), "utf8"));
}

/** Every export of the schema files as they are now, which `import` would cache. */
async function loadSchema(): Promise<Record<string, unknown>> {
  const contents = readdirSync(SCHEMA_DIR)
    .filter((name) => name.endsWith(".ts"))
    .map((name) => `exported.push(...Object.values(require(${JSON.stringify(`./${name}`)})));`)
    .join("\n");
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: SCHEMA_DIR },
    bundle: true,
    platform: "node",
    packages: "external",
    logLevel: "silent",
    write: false,
  });
  const exported: unknown[] = [];
  const run = compileFunction(outputFiles[0]?.text ?? "", ["require", "exported"]);
  run(createRequire(import.meta.url), exported);
  return Object.fromEntries(exported.entries());
}
