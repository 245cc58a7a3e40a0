import { removeBrowserSessionsEndedBefore } from "@/core/browser-sessions/lifecycle";
import { pollWatchedBrowserSessions } from "@/core/browser-sessions/watch";
import { daysAgo } from "@/platform/clock";
import type { ServerFeature } from "@/server/feature";
import { accountSessionProcedures } from "./account-procedures";
import { sessionStateProcedures } from "./auth-procedures";

export const browserSessions = {
  procedures: { auth: sessionStateProcedures, account: { sessions: accountSessionProcedures } },
  jobs: [{ name: "watch sessions", everyMs: 200, run: pollWatchedBrowserSessions }],
  cleanup: {
    sessions: (core, policy) =>
      removeBrowserSessionsEndedBefore(core, daysAgo(core.clock, policy.sessionRetentionDays)),
  },
} satisfies ServerFeature;
