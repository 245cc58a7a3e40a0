import { readdirSync } from "node:fs";

/** The path of every page in a folder of `src/app`, with `x` for each parameter. */
export function listPages(folder = "") {
  return readdirSync(`src/app/${folder}`, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith("page.tsx"))
    .map(
      (file) => `/${file}`.replace(/\/\([^)]+\)|\/page\.tsx/g, "").replace(/\[\w+\]/g, "x") || "/",
    )
    .sort();
}
