// Loaded into Portero by --profile. The file opens in Chrome's developer tools.
import { mkdirSync, writeFileSync } from "node:fs";
import { Session } from "node:inspector";
import { join } from "node:path";

const dir = process.env.BENCH_PROFILE_DIR;
const session = new Session();
session.connect();
session.post("Profiler.enable");
session.post("Profiler.start");
process.on("exit", () =>
  session.post("Profiler.stop", (_, { profile }) => {
    mkdirSync(dir, { recursive: true });
    writeFileSync(join(dir, `portero-${process.pid}.cpuprofile`), JSON.stringify(profile));
  }),
);
