import { endTimedOutBrowserSessions } from "@/core/browser-sessions/lifecycle";
import { readPolicy } from "@/core/policy/policy";
import type { Core } from "@/platform/core";
import { mergeParts } from "./merge-parts";
import { FEATURES } from "./registry";

const TASKS = mergeParts(FEATURES.map((feature) => feature.cleanup));

/** Runs every feature's clean-up, and returns how many rows of each kind went. */
export async function runCleanup(core: Core): Promise<Record<string, number>> {
  const policy = await readPolicy(core);
  // End timed-out sessions first, so that the rows that depend on them go in this same run.
  await endTimedOutBrowserSessions(core, policy);
  const removed: Record<string, number> = {};
  for (const [kind, task] of Object.entries(TASKS)) removed[kind] = await task(core, policy);
  return removed;
}
