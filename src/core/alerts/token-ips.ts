import { and, gte, isNotNull, lt, lte, notLike, sql } from "drizzle-orm";
import { addMs, DAY_MS } from "@/platform/clock";
import type { Core } from "@/platform/core";
import { deleteInBatches } from "@/platform/db/delete-in-batches";
import { tokenIps } from "@/platform/db/schema/alerts";
import { accessLog } from "@/platform/db/schema/device-tokens";

/** Notes where each token was used in this span. Reading a span twice changes nothing. */
export async function recordTokenIps(core: Core, from: Date, to: Date): Promise<void> {
  const { at, tokenId, address, endpoint } = accessLog;
  // An introspection comes from the app's server, not from the device.
  const fromDevice = notLike(endpoint, "/oauth/introspect%");
  const used = core.db
    .select({ tokenId, address, seenAt: sql`max(${at})` })
    .from(accessLog, { forceIndex: "access_log_time" })
    .where(and(gte(at, from), lte(at, to), isNotNull(tokenId), fromDevice))
    .groupBy(tokenId, address);
  const { seenAt } = tokenIps;
  // The rows never reach this process. Under READ COMMITTED, reading them takes no locks.
  await core.db
    .insert(tokenIps)
    .select(used.getSQL())
    .onDuplicateKeyUpdate({ set: { seenAt: sql`greatest(${seenAt}, values(${seenAt}))` } });
}

export function removeOldTokenIps(core: Core): Promise<number> {
  const cutoff = addMs(core.clock.now(), -DAY_MS);
  return deleteInBatches(core.db, tokenIps, lt(tokenIps.seenAt, cutoff));
}
