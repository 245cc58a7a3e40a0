import { removeAlertsBefore } from "@/core/alerts/alerts";
import { detectAnomalies } from "@/core/alerts/detect";
import { removeOldTokenIps } from "@/core/alerts/token-ips";
import { daysAgo, SECOND_MS } from "@/platform/clock";
import type { ServerFeature } from "@/server/feature";
import { adminAlertsProcedures } from "./procedures";

export const alerts = {
  procedures: { admin: { alerts: adminAlertsProcedures } },
  jobs: [{ name: "detect anomalies", everyMs: 5 * SECOND_MS, shared: true, run: detectAnomalies }],
  cleanup: {
    alerts: (core, policy) =>
      removeAlertsBefore(core, daysAgo(core.clock, policy.accessLogRetentionDays)),
    tokenAddresses: removeOldTokenIps,
  },
} satisfies ServerFeature;
