import { removeKeysEndedBefore } from "@/core/api-keys/keys";
import { daysAgo } from "@/platform/clock";
import type { ServerFeature } from "@/server/feature";
import { adminKeysProcedures } from "./procedures";

export const apiKeys = {
  procedures: { admin: { keys: adminKeysProcedures } },
  cleanup: {
    apiKeys: (core, policy) =>
      removeKeysEndedBefore(core, daysAgo(core.clock, policy.sessionRetentionDays)),
  },
} satisfies ServerFeature;
