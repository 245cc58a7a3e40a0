import { examIdSchema } from "@/contract/exams";
import { separatorSchema } from "@/contract/roster";
import { exportReport } from "@/core/exams/report-csv";
import { assertMayManage } from "@/core/manage/authority";
import { requireBrowserSession } from "@/server/authenticate";
import type { HttpContext } from "@/server/http-context";
import { sendDownload } from "@/server/respond";

const querySchema = examIdSchema.extend({ separator: separatorSchema });

export async function exportExamReport(http: HttpContext): Promise<void> {
  const { core, client, url } = http;
  const { user, id: sessionId } = await requireBrowserSession(http);
  await assertMayManage(core, user);
  const { examId, separator } = querySchema.parse(Object.fromEntries(url.searchParams));
  const { startsAt, chunks } = await exportReport(
    core,
    { user, client, sessionId },
    examId,
    separator,
  );
  const name = `portero-exam-${startsAt.toISOString().slice(0, 10)}.csv`;
  await sendDownload(http, { name, type: "text/csv; charset=utf-8" }, chunks);
}
