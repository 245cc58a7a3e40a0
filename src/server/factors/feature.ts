import { removeSpentChallenges } from "@/core/factors/challenges";
import { removeExpiredMailedCodes } from "@/core/sign-in/mailed-code";
import type { ServerFeature } from "@/server/feature";
import { accountFactorProcedures } from "./account-procedures";
import { authFactorProcedures } from "./auth-procedures";

export const factors = {
  procedures: { auth: authFactorProcedures, account: accountFactorProcedures },
  cleanup: { challenges: removeSpentChallenges, mailedCodes: removeExpiredMailedCodes },
} satisfies ServerFeature;
