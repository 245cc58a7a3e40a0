import type { ServerFeature } from "@/server/feature";
import { adminPolicyProcedures } from "./procedures";

export const policy = {
  procedures: { admin: { policy: adminPolicyProcedures } },
} satisfies ServerFeature;
