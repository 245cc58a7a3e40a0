import { ensurePagesBuilt, ensureServerBuilt } from "./lib/build.js";
import { ensureInstalled } from "./lib/install.js";

ensureInstalled();
await ensureServerBuilt();
await ensurePagesBuilt();
