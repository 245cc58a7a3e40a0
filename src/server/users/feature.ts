import type { ServerFeature } from "@/server/feature";
import { adminUsersProcedures } from "./procedures";

export const users = {
  procedures: { admin: { users: adminUsersProcedures } },
} satisfies ServerFeature;
