import { collectAccountData } from "@/core/accounts/own-data";
import type { Core } from "@/platform/core";
import { streamJson } from "@/platform/json-stream";
import { requireSession } from "@/server/identify";
import { sendDownload } from "@/server/respond";
import type { Visit } from "@/server/visit";

/** All that one feature keeps for a user. */
type FeatureExport = (core: Core, userId: string) => AsyncIterable<unknown>;

/** "Download my data": the account, and each feature's data under the feature's name. */
export function exportAccountWith(
  features: Record<string, FeatureExport>,
): (visit: Visit) => Promise<void> {
  return async (visit) => {
    const { core } = visit;
    const { user } = await requireSession(visit);
    const exportedAt = core.clock.now().toISOString();
    const featureData = Object.entries(features).map(([name, read]) => [name, read(core, user.id)]);
    const data = {
      exportedAt,
      ...(await collectAccountData(core, user.id)),
      ...Object.fromEntries(featureData),
    };
    const name = `portero-data-${exportedAt.slice(0, 10)}.json`;
    await sendDownload(visit, { name, type: "application/json; charset=utf-8" }, streamJson(data));
  };
}
