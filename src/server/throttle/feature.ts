import { removeOldCounters } from "@/core/throttle/delays";
import { removeOldRequestCounts, shareRequestCounts } from "@/core/throttle/request-rate";
import { SECOND_MS } from "@/platform/clock";
import type { ServerFeature } from "@/server/feature";

export const throttle = {
  jobs: [{ name: "share request counts", everyMs: SECOND_MS, run: shareRequestCounts }],
  cleanup: {
    counters: async (core) =>
      (await removeOldCounters(core)) + (await removeOldRequestCounts(core)),
  },
} satisfies ServerFeature;
