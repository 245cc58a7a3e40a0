import { and, desc, gt, inArray, ne } from "drizzle-orm";
import { type Actor, recordEvent } from "@/core/audit/record";
import { idsOf } from "@/core/throttle/delays";
import { NETWORK_SCOPES, RULES } from "@/core/throttle/rules";
import { addMs } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { throttles } from "@/platform/db/schema/system";
import { transaction } from "@/platform/db/transaction";

export type NetworkDelay = {
  network: string;
  /** What has to wait: sign-ins with a password, or requests for mail. */
  kind: "sign_in" | "mail";
  count: number;
  endsAt: Date;
};

const MAX_LISTED = 100;
const LONGEST_DELAY_MS = Math.max(...NETWORK_SCOPES.map((scope) => RULES[scope].maxDelayMs));

/** The delays that are running for whole networks, those that end last first. */
export async function listNetworkDelays(core: Core): Promise<NetworkDelay[]> {
  const now = core.clock.now();
  const rows = await core.db
    .select()
    .from(throttles)
    .where(
      and(
        // Follows from `blockedUntil`, but has an index.
        gt(throttles.lastFailureAt, addMs(now, -LONGEST_DELAY_MS)),
        gt(throttles.blockedUntil, now),
        inArray(throttles.scope, NETWORK_SCOPES),
        // Release 0.1.0 did not store which network it counted.
        ne(throttles.subject, ""),
      ),
    )
    .orderBy(desc(throttles.blockedUntil), throttles.id)
    .limit(MAX_LISTED);
  return rows.map(({ subject, scope, failures, blockedUntil }) => ({
    network: subject,
    kind: scope === "network" ? "sign_in" : "mail",
    count: Math.round(failures),
    endsAt: blockedUntil ?? now,
  }));
}

/** Resets a network's own counters. Those of each account stay. */
export function clearNetworkDelay(core: Core, actor: Actor, network: string): Promise<void> {
  const counters = NETWORK_SCOPES.map((scope) => ({ scope, network }));
  return transaction(core, async (tx) => {
    await tx.db.delete(throttles).where(inArray(throttles.id, idsOf(tx, counters)));
    await recordEvent(tx, { kind: "network.delay_cleared", actor, details: { network } });
  });
}
