import type { ServerFeature } from "@/server/feature";
import { adminFeaturesProcedures } from "./procedures";

export const optionalFeatures = {
  procedures: { admin: { features: adminFeaturesProcedures } },
} satisfies ServerFeature;
