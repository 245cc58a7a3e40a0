import { auditFilterSchema } from "@/contract/audit";
import { separatorSchema } from "@/contract/roster";
import { exportEvents } from "@/core/audit/export";
import { requireSession } from "@/server/identify";
import { sendDownload } from "@/server/respond";
import type { Visit } from "@/server/visit";

const querySchema = auditFilterSchema.extend({ separator: separatorSchema });

export async function exportAuditTrail(visit: Visit): Promise<void> {
  const { core, client, url } = visit;
  const { user } = await requireSession(visit, { admin: true });
  const { separator, ...filter } = querySchema.parse(Object.fromEntries(url.searchParams));
  const name = `portero-audit-${core.clock.now().toISOString().slice(0, 10)}.csv`;
  const chunks = exportEvents(core, { user, client }, filter, separator);
  await sendDownload(visit, { name, type: "text/csv; charset=utf-8" }, chunks);
}
