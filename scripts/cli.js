// The `portero` command in a checkout: installs and builds what is missing, then runs it.
import { ensurePagesBuilt, ensureServerBuilt } from "./lib/build.js";
import { ensureInstalled } from "./lib/install.js";

const [command, ...args] = process.argv.slice(2);
const withoutBuiltPages = ["--no-pages", "--dev", "--help", "-h"];

ensureInstalled();
await ensureServerBuilt();
if (command === "start" && !args.some((arg) => withoutBuiltPages.includes(arg))) {
  await ensurePagesBuilt();
}
await import("../bin/portero.js");
