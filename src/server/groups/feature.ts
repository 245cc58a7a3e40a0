import type { ServerFeature } from "@/server/feature";
import { adminGroupsProcedures } from "./procedures";

export const groups = {
  procedures: { admin: { groups: adminGroupsProcedures } },
} satisfies ServerFeature;
