import type { TRPCRouterRecord } from "@trpc/server";
import type { Policy } from "@/contract/policy";
import type { FeatureSeed } from "@/core/seed/seed";
import type { Core } from "@/platform/core";
import type { Job } from "@/platform/jobs";
import type { HttpContext } from "./http-context";

export type RouteHandler = (http: HttpContext) => Promise<void>;

/**
 * Handlers by path, then by method. A path that ends in `/*` takes all below it. `ANY` takes every
 * method, and `GET` takes `HEAD` too.
 */
export type Routes = Record<string, Partial<Record<string, RouteHandler>>>;

/** Removes rows that are no longer needed, and returns how many. Several nodes may run it at once. */
export type CleanupTask = (core: Core, policy: Policy) => Promise<number>;

/** Reads all that a feature keeps for one user. */
export type UserDataReader = (core: Core, userId: string) => AsyncIterable<unknown>;

/** A feature that admins can switch off, under the name that `features.ts` exports. */
export type OptionalFeature = {
  name: string;
  pages: string[];
  procedures: Set<string>;
  routes: Set<string>;
};

/** What one feature adds to the server. It takes effect once `features.ts` exports it. */
export type ServerFeature = {
  /** tRPC procedures under their whole path, such as `{ admin: { apps: { list } } }`. */
  procedures?: TRPCRouterRecord;
  /** HTTP routes outside tRPC. Each handler authenticates its own caller. */
  routes?: Routes;
  /** Pages that need no session. A segment `*` stands for one id, as in `/demo/*`. */
  publicPages?: string[];
  /**
   * Lets admins switch the feature off. Its procedures and routes then refuse, and `pages`, with all
   * below them, are not found. Its jobs, clean-up and part of "Download my data" go on.
   */
  optional?: { pages: string[] };
  jobs?: Job[];
  /** Tasks of the hourly clean-up, by the name under which `portero cleanup` reports each. */
  cleanup?: Record<string, CleanupTask>;
  /** Members of "Download my data". Parse them with `streamOf`, so that they name their fields. */
  userData?: Record<string, UserDataReader>;
  /** Sample data for `portero seed`. */
  seed?: FeatureSeed;
};
