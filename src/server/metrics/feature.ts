import type { ServerFeature } from "@/server/feature";
import { serveMetrics } from "./endpoint";

export const metrics = {
  routes: { "/metrics": { GET: serveMetrics } },
} satisfies ServerFeature;
