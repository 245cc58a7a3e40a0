import { removeEventsBefore, sealEvents } from "@/core/audit/chain";
import { daysAgo, SECOND_MS } from "@/platform/clock";
import type { ServerFeature } from "@/server/feature";
import { exportAuditTrail } from "./export";
import { adminAuditProcedures } from "./procedures";

export const audit = {
  procedures: { admin: { audit: adminAuditProcedures } },
  routes: { "/api/audit/export": { GET: exportAuditTrail } },
  jobs: [{ name: "seal audit events", everyMs: SECOND_MS, run: sealEvents }],
  cleanup: {
    auditEvents: (core, policy) =>
      removeEventsBefore(core, daysAgo(core.clock, policy.auditRetentionDays)),
  },
} satisfies ServerFeature;
