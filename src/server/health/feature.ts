import { warnOfLowDiskSpace } from "@/core/health/disk-warning";
import { SECOND_MS } from "@/platform/clock";
import { refreshWritability } from "@/platform/db/writability";
import type { ServerFeature } from "@/server/feature";
import { serveHealth, serveReadiness } from "./routes";

export const health = {
  routes: { "/healthz": { GET: serveHealth }, "/readyz": { GET: serveReadiness } },
  jobs: [
    {
      name: "probe writes",
      everyMs: SECOND_MS,
      atStart: true,
      run: (core, signal) => refreshWritability(core, { signal }),
    },
    { name: "watch disk space", everyMs: 10 * SECOND_MS, run: warnOfLowDiskSpace },
  ],
} satisfies ServerFeature;
