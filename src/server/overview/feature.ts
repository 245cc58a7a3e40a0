import type { ServerFeature } from "@/server/feature";
import { adminOverviewProcedures } from "./procedures";

export const overview = {
  procedures: { admin: { overview: adminOverviewProcedures } },
} satisfies ServerFeature;
