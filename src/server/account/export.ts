import { collectAccountData, recordDataDownload } from "@/core/account/own-data";
import { queueEachItem } from "@/platform/heavy-queue";
import { streamJson } from "@/platform/json-stream";
import { requireBrowserSession } from "@/server/authenticate";
import type { UserDataReader } from "@/server/feature";
import type { HttpContext } from "@/server/http-context";
import { sendDownload } from "@/server/respond";
import { accountDataOutput } from "./outputs";

/** "Download my data": the account, and each feature's data under the feature's name. */
export function createAccountExportHandler(
  features: Record<string, UserDataReader>,
): (http: HttpContext) => Promise<void> {
  return async (http) => {
    const { core } = http;
    const { user } = await requireBrowserSession(http);
    await recordDataDownload(core, user, http.client);
    const exportedAt = core.clock.now().toISOString();
    const featureData = Object.entries(features).map(([name, read]) => [name, read(core, user.id)]);
    const data = {
      exportedAt,
      ...accountDataOutput.parse(await collectAccountData(core, user.id)),
      ...Object.fromEntries(featureData),
    };
    const name = `portero-data-${exportedAt.slice(0, 10)}.json`;
    const chunks = queueEachItem(core, user.id, streamJson(data));
    await sendDownload(http, { name, type: "application/json; charset=utf-8" }, chunks);
  };
}
