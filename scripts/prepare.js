// npm runs this before it packs Portero, which includes an install from a git URL. It also runs it
// after every install in a checkout, where building is left to `npm start`.
import { realpathSync } from "node:fs";
import { root } from "./lib/shell.js";

const { npm_command: command, npm_config_local_prefix: project = root } = process.env;
const isOwnInstall =
  !["pack", "publish"].includes(command) && realpathSync(project) === realpathSync(root);

if (!isOwnInstall) await import("./build.js");
