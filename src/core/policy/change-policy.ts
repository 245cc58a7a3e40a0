import type { Policy } from "@/contract/policy";
import { type Actor, recordEvent } from "@/core/audit/record";
import { endTimedOutBrowserSessions } from "@/core/browser-sessions/lifecycle";
import { requestLogoutChecks } from "@/core/browser-sessions/logout-checks";
import type { Core } from "@/platform/core";
import { forRevocations } from "@/platform/db/priority";
import { takeLock, transaction } from "@/platform/db/transaction";
import { readPolicy, writePolicy } from "./policy";

const TIMEOUTS = ["idleTimeoutSeconds", "absoluteTimeoutSeconds"] as const;

export function changePolicy(core: Core, actor: Actor, changes: Partial<Policy>): Promise<Policy> {
  return transaction(forRevocations(core), async (tx) => {
    await takeLock(tx, "policy");
    const before = await readPolicy(tx);
    const changed = Object.entries(changes).filter(
      ([key, value]) => value !== undefined && value !== before[key as keyof Policy],
    );
    if (changed.length === 0) return before;

    // A longer timeout must not bring back a session that has already timed out.
    await endTimedOutBrowserSessions(tx, before);
    const policy = { ...before, ...Object.fromEntries(changed) };
    await writePolicy(tx, policy);
    if (TIMEOUTS.some((key) => policy[key] < before[key])) {
      await requestLogoutChecks(tx, { everyone: true });
    }
    const details = Object.fromEntries(
      changed.map(([key, value]) => [key, `${before[key as keyof Policy]} → ${value}`]),
    );
    await recordEvent(tx, { kind: "policy.updated", actor, details });
    return policy;
  });
}
