import { exportWorkSessions } from "@/core/work-sessions/own-data";
import { seedWorkSessions } from "@/core/work-sessions/samples/seed";
import type { ServerFeature } from "@/server/feature";
import { workSessionProcedures } from "./procedures";

export const workSessions = {
  procedures: { session: workSessionProcedures },
  publicPages: ["/demo", "/demo/*"],
  userData: { workSessions: exportWorkSessions },
  seed: seedWorkSessions,
} satisfies ServerFeature;
