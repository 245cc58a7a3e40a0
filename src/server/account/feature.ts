import type { ServerFeature } from "@/server/feature";
import { accountProcedures } from "./procedures";

export const account = {
  procedures: { account: accountProcedures },
} satisfies ServerFeature;
