import { daysAgo, MINUTE_MS } from "@/platform/clock";
import {
  giveUpHttpDeliveriesBefore,
  removeHttpDeliveriesFinishedBefore,
  trimBacklogs,
} from "@/platform/delivery/http-queue";
import type { ServerFeature } from "@/server/feature";

const GIVE_UP_AFTER_DAYS = 7;
const RETENTION_DAYS = 30;

/** Bounds the queue of outbound HTTP calls. Each kind of call has its own job that makes them. */
export const delivery = {
  jobs: [
    { name: "trim backlogs", everyMs: MINUTE_MS, shared: true, run: (core) => trimBacklogs(core) },
  ],
  cleanup: {
    async deliveries(core) {
      await giveUpHttpDeliveriesBefore(core, daysAgo(core.clock, GIVE_UP_AFTER_DAYS));
      return removeHttpDeliveriesFinishedBefore(core, daysAgo(core.clock, RETENTION_DAYS));
    },
  },
} satisfies ServerFeature;
