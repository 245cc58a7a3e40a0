import { removeSpentChallenges } from "@/core/factors/challenges";
import { removeExpiredMailedCodes } from "@/core/sign-in/mailed-code";
import type { ServerFeature } from "@/server/feature";
import { ownMethodProcedures } from "./account-procedures";
import { otherMethodProcedures } from "./auth-procedures";

export const factors = {
  procedures: { auth: otherMethodProcedures, account: ownMethodProcedures },
  cleanup: { challenges: removeSpentChallenges, mailedCodes: removeExpiredMailedCodes },
} satisfies ServerFeature;
