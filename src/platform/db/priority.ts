import type { Core } from "@/platform/core";
import { createDb } from "./client";
import type { Priority } from "./connection-limits";

/** A transaction keeps the connection that it has. */
function withPriority(priority: Priority): (core: Core) => Core {
  const derived = new WeakMap<Core, Core>();
  return (core) => {
    if (core.priority === priority || "afterCommit" in core) return core;
    const result = derived.get(core) ?? { ...core, priority, db: createDb(core.pool, priority) };
    derived.set(core, result);
    return result;
  };
}

/** A core with the connections kept for checks. Only for short queries that requests share. */
export const forChecks = withPriority("check");

/** A core with the connections kept for taking access away. */
export const forRevocations = withPriority("revocation");
