import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const { packages } = JSON.parse(readFileSync("package-lock.json", "utf8"));

// npm ignores a package's lock file, so only exact versions reach an installation.
test("every dependency is pinned to the version that is tested", () => {
  const tested = Object.keys(dependencies).map((name) => [
    name,
    packages[`node_modules/${name}`].version,
  ]);
  expect(dependencies).toEqual(Object.fromEntries(tested));
});

test("only packages that ship their binaries have install scripts", () => {
  const names = Object.keys(packages)
    .filter((path) => packages[path].hasInstallScript && packages[path].os?.[0] !== "darwin")
    .map((path) => path.split("node_modules/").at(-1));
  expect(new Set(names)).toEqual(new Set(["argon2", "bcrypt", "esbuild"]));
});

test("the lock file names no registry", () => {
  expect(Object.keys(packages).filter((path) => packages[path].resolved)).toEqual([]);
});
