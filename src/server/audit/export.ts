import { auditFilterSchema } from "@/contract/audit";
import { separatorSchema } from "@/contract/roster";
import { exportEvents } from "@/core/audit/export";
import { requireBrowserSession } from "@/server/authenticate";
import type { HttpContext } from "@/server/http-context";
import { sendDownload } from "@/server/respond";

const querySchema = auditFilterSchema.extend({ separator: separatorSchema });

export async function exportAuditTrail(http: HttpContext): Promise<void> {
  const { core, client, url } = http;
  const { user } = await requireBrowserSession(http, { admin: true });
  const { separator, ...filter } = querySchema.parse(Object.fromEntries(url.searchParams));
  const name = `portero-audit-${core.clock.now().toISOString().slice(0, 10)}.csv`;
  const chunks = exportEvents(core, { user, client }, filter, separator);
  await sendDownload(http, { name, type: "text/csv; charset=utf-8" }, chunks);
}
