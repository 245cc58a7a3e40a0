import type { ServerFeature } from "@/server/feature";
import { describeApi } from "./document";

export const openapi = {
  routes: { "/openapi.json": { GET: describeApi } },
} satisfies ServerFeature;
