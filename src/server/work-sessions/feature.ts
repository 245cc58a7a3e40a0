import { exportWorkSessions } from "@/core/work-sessions/own-data";
import { seedWorkSessions } from "@/core/work-sessions/samples/seed";
import type { ServerFeature } from "@/server/feature";
import { workSessionDataOutput } from "./outputs";
import { workSessionProcedures } from "./procedures";

export const workSessions = {
  procedures: { session: workSessionProcedures },
  publicPages: ["/demo", "/demo/*"],
  optional: { pages: ["/sessions", "/demo"] },
  userData: {
    workSessions: (core, userId) => workSessionDataOutput.parse(exportWorkSessions(core, userId)),
  },
  seed: seedWorkSessions,
} satisfies ServerFeature;
