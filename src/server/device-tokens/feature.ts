import { removeAccessLogBefore } from "@/core/device-tokens/access-log";
import { removeTokensEndedBefore } from "@/core/device-tokens/lifecycle";
import { pollWatchedTokens } from "@/core/device-tokens/watch";
import { daysAgo } from "@/platform/clock";
import type { ServerFeature } from "@/server/feature";
import {
  accountTokenProcedures,
  adminAccessLogProcedures,
  adminTokenProcedures,
} from "./procedures";
import { createToken, revokeToken } from "./routes";

export const deviceTokens = {
  procedures: {
    account: { tokens: accountTokenProcedures },
    admin: { tokens: adminTokenProcedures, accessLog: adminAccessLogProcedures },
  },
  routes: { "/token/create": { POST: createToken }, "/token/revoke": { POST: revokeToken } },
  jobs: [{ name: "watch tokens", everyMs: 200, run: pollWatchedTokens }],
  cleanup: {
    tokens: (core, policy) =>
      removeTokensEndedBefore(core, daysAgo(core.clock, policy.sessionRetentionDays)),
    accessLog: (core, policy) =>
      removeAccessLogBefore(core, daysAgo(core.clock, policy.accessLogRetentionDays)),
  },
} satisfies ServerFeature;
