import { findLogouts } from "@/core/logouts/find";
import { removeLogoutsOfDeletedApps } from "@/core/logouts/history";
import { sendLogouts } from "@/core/logouts/send";
import type { ServerFeature } from "@/server/feature";
import { adminLogoutsProcedures } from "./procedures";

/** A logout waits for both jobs, and should arrive within a second. */
const POLL_MS = 200;

export const logouts = {
  procedures: { admin: { logouts: adminLogoutsProcedures } },
  jobs: [
    { name: "find logouts", everyMs: POLL_MS, run: findLogouts },
    { name: "send logouts", everyMs: POLL_MS, run: sendLogouts },
  ],
  cleanup: { deletedAppsLogouts: removeLogoutsOfDeletedApps },
} satisfies ServerFeature;
