import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";

const ROOT = join(import.meta.dirname, "../..");
const PAGES = [".", "docs"].flatMap((dir) =>
  readdirSync(join(ROOT, dir))
    .filter((name) => name.endsWith(".md"))
    .map((name) => join(dir, name)),
);

/** The target of a link within the repository: `[text](api.md#errors)` or `[text](#limits)`. */
const LOCAL_LINK = /\]\((?!\w+:)([^)#\s]*)(?:#([^)\s]+))?\)/g;
/** A path in backticks, such as `src/ui/kit`, or `core/users` with `src/` left out. */
const SOURCE_PATH =
  /`((?:src|core|server|platform|contract|ui|cli|scripts|deploy|e2e|faults|bench)\/[\w./()[\]-]*)`/g;
/** Paths that readers create: `src/ui/NAME/feature.ts`, and the `notes` example of extending.md. */
const PLACEHOLDER = /\b(NAME|NAMESPACE|notes)\b/;

function readProse(page: string): string {
  return readFileSync(join(ROOT, page), "utf8").replace(/^```[\s\S]*?^```/gm, "");
}

/** The anchors that GitHub gives the headings: "One request's path" is `one-requests-path`. */
function listAnchors(page: string): string[] {
  return [...readProse(page).matchAll(/^#+ (.+)/gm)].map(([, heading]) =>
    heading!
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, "")
      .replaceAll(" ", "-"),
  );
}

test.each(PAGES)("the links in %s lead to files and headings that exist", (page) => {
  const broken = [...readProse(page).matchAll(LOCAL_LINK)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(ROOT, target))) return true;
    return anchor && !listAnchors(target).includes(anchor);
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test.each(PAGES)("the source paths in %s exist", (page) => {
  const missing = [...readProse(page).matchAll(SOURCE_PATH)]
    .map(([, path]) => path!)
    .filter((path) => !PLACEHOLDER.test(path))
    .filter((path) => !existsSync(join(ROOT, path)) && !existsSync(join(ROOT, "src", path)));
  expect(missing).toEqual([]);
});
