import type { OptionalFeature, ServerFeature } from "@/server/feature";
import * as features from "@/server/features";
import { router } from "@/server/trpc/procedures";

/** The features that declare themselves optional. No feature can import this: it imports them all. */
export const OPTIONAL_FEATURES: OptionalFeature[] = Object.entries<ServerFeature>(features).flatMap(
  ([name, { optional, procedures = {}, routes = {} }]) => {
    if (!optional) return [];
    const paths = Object.keys(router(procedures)._def.procedures);
    return {
      name,
      pages: optional.pages,
      procedures: new Set(paths),
      routes: new Set(Object.keys(routes)),
    };
  },
);
