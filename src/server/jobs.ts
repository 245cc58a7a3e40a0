import { runCleanup } from "@/core/administration/cleanup";
import { warnOfLowDiskSpace } from "@/core/administration/disk-warning";
import { detectAnomalies } from "@/core/anomalies/detect";
import { sealEvents } from "@/core/audit/chain";
import { pollWatchedSessions } from "@/core/browser-sessions/watch";
import { pollWatchedTokens } from "@/core/device-tokens/watch";
import { deliverQueuedMail } from "@/core/mail/delivery";
import { shareRequestCounts } from "@/core/throttle/request-rate";
import { HOUR_MS, SECOND_MS } from "@/platform/clock";
import { refreshWritability } from "@/platform/db/writability";
import type { Job } from "@/platform/jobs";

export const JOBS: Job[] = [
  { name: "watch sessions", everyMs: 200, run: pollWatchedSessions },
  { name: "watch tokens", everyMs: 200, run: pollWatchedTokens },
  {
    name: "probe writes",
    everyMs: SECOND_MS,
    atStart: true,
    run: (core, signal) => refreshWritability(core, { signal }),
  },
  { name: "share request counts", everyMs: SECOND_MS, run: shareRequestCounts },
  { name: "seal audit events", everyMs: SECOND_MS, run: sealEvents },
  { name: "deliver mail", everyMs: SECOND_MS, run: deliverQueuedMail },
  { name: "detect anomalies", everyMs: 5 * SECOND_MS, shared: true, run: detectAnomalies },
  { name: "watch disk space", everyMs: 10 * SECOND_MS, run: warnOfLowDiskSpace },
  { name: "clean up", everyMs: HOUR_MS, shared: true, run: runCleanup },
];
