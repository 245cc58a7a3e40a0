import { eq } from "drizzle-orm";
import { Refusal } from "@/contract/reasons";
import { type Actor, recordEvent } from "@/core/audit/record";
import { createBatcher } from "@/platform/batcher";
import { type Core, perNode } from "@/platform/core";
import { forChecks } from "@/platform/db/priority";
import { disabledFeatures } from "@/platform/db/schema/organisation";
import { takeLock, transaction } from "@/platform/db/transaction";

// Compiled once and shared between requests, as every call of an optional feature asks.
const readerOf = perNode((core) => {
  const query = forChecks(core).db.select().from(disabledFeatures).prepare();
  return createBatcher<void, string[]>(async (calls) => {
    const names = (await query.execute()).map(({ name }) => name);
    return calls.map(() => names);
  });
});

/** The names of the features that are switched off. Never call it inside a transaction. */
export function listDisabledFeatures(core: Core): Promise<string[]> {
  return readerOf(core)();
}

export async function assertFeatureEnabled(core: Core, feature: string): Promise<void> {
  const disabled = await listDisabledFeatures(core);
  if (disabled.includes(feature)) throw new Refusal("feature_disabled", { feature });
}

/** Switches a feature on or off. Its data is never touched. */
export function switchFeature(
  core: Core,
  actor: Actor,
  feature: string,
  enabled: boolean,
): Promise<void> {
  return transaction(core, async (tx) => {
    await takeLock(tx, "optional features");
    const [{ affectedRows }] = enabled
      ? await tx.db.delete(disabledFeatures).where(eq(disabledFeatures.name, feature))
      : await tx.db.insert(disabledFeatures).ignore().values({ name: feature });
    if (affectedRows === 0) return;
    const kind = enabled ? "feature.enabled" : "feature.disabled";
    await recordEvent(tx, { kind, actor, details: { feature } });
  });
}
