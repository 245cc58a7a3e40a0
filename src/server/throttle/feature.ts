import { removeOldCounters } from "@/core/throttle/delays";
import { removeOldRequestCounts, shareRequestCounts } from "@/core/throttle/request-rate";
import { removeOldUserCounts } from "@/core/throttle/user-counts";
import { SECOND_MS } from "@/platform/clock";
import type { ServerFeature } from "@/server/feature";
import { adminNetworkProcedures } from "./procedures";

export const throttle = {
  procedures: { admin: { networks: adminNetworkProcedures } },
  jobs: [{ name: "share request counts", everyMs: SECOND_MS, run: shareRequestCounts }],
  cleanup: {
    counters: async (core) =>
      (await removeOldCounters(core)) +
      (await removeOldRequestCounts(core)) +
      (await removeOldUserCounts(core)),
  },
} satisfies ServerFeature;
