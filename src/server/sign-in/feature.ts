import { removeOldKnownDevices } from "@/core/known-devices/known-devices";
import { removeExpiredLinks } from "@/core/links/links";
import { removeExpiredPendingSignIns } from "@/core/sign-in/pending";
import { removeLapsedFactors } from "@/core/users/provisional-factors";
import type { ServerFeature } from "@/server/feature";
import { authProcedures } from "./procedures";

export const signIn = {
  procedures: { auth: authProcedures },
  publicPages: [
    "/login",
    "/setup",
    "/change-password",
    "/forgot-password",
    "/reset-password",
    "/invitation",
    "/confirm-email",
  ],
  cleanup: {
    pendingSignIns: removeExpiredPendingSignIns,
    links: removeExpiredLinks,
    provisionalFactors: removeLapsedFactors,
    knownDevices: removeOldKnownDevices,
  },
} satisfies ServerFeature;
