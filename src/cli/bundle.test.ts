import { readdirSync, readFileSync } from "node:fs";
import { isBuiltin } from "node:module";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packageRoot } from "@/platform/package-root";

const IMPORTED_PACKAGE =
  /(?<=(?:^import |^(?:import|\}).* from |import\()")(@[\w-]+\/)?\w[\w.:-]*/gm;

// A checkout has the development packages too, so only an installed Portero would show this.
test("the server imports only packages that are installed with it", () => {
  const read = (...path: string[]) => readFileSync(join(packageRoot, ...path), "utf8");
  const imported = readdirSync(join(packageRoot, "dist"))
    .filter((name) => name.endsWith(".js"))
    .flatMap((name) => read("dist", name).match(IMPORTED_PACKAGE) ?? []);
  const { dependencies } = JSON.parse(read("package.json"));
  expect(imported).toEqual(expect.arrayContaining(["mysql2", "next", "@trpc/server"]));
  expect(imported.filter((name) => !isBuiltin(name) && !dependencies[name])).toEqual([]);
});
