import { HOUR_MS } from "@/platform/clock";
import type { Job } from "@/platform/jobs";
import { runCleanup } from "./cleanup";
import { FEATURES } from "./registry";

export const JOBS: Job[] = [
  ...FEATURES.flatMap((feature) => feature.jobs ?? []),
  { name: "clean up", everyMs: HOUR_MS, shared: true, run: runCleanup },
];
