import type { ServerFeature } from "@/server/feature";
import { manageGroupsProcedures, manageSlipsProcedures, manageUsersProcedures } from "./procedures";

export const manage = {
  procedures: {
    manage: {
      groups: manageGroupsProcedures,
      users: manageUsersProcedures,
      slips: manageSlipsProcedures,
    },
  },
} satisfies ServerFeature;
