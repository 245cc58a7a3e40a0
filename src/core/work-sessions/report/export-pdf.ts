import { once } from "node:events";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import PQueue from "p-queue";
import { Refusal } from "@/contract/reasons";
import type { ReportOptions } from "@/contract/work-sessions/inputs";
import type { Scope } from "@/core/work-sessions/scope";
import { MINUTE_MS } from "@/platform/clock";
import { type Core, perNode } from "@/platform/core";
import { queueHeavyWork } from "@/platform/heavy-queue";
import { bundleDir } from "@/platform/package-root";
import { type Report, readReport } from "./contents";

export type PdfFile = { filename: string; contentType: "application/pdf"; base64: string };

/** The build bundles ./report.worker.ts into this file. */
const WORKER_FILE = join(bundleDir, "report.worker.js");
const MAX_THREADS = 2;
const MAX_WAITING_PER_USER = 10;
const MAX_RENDER_MS = 2 * MINUTE_MS;
const MAX_HEAP_MEGABYTES = 512;

const queuesOf = perNode(() => ({
  threads: new PQueue({ concurrency: MAX_THREADS }),
  byUser: new Map<string, PQueue>(),
}));

export function exportPdf(core: Core, scope: Scope, options: ReportOptions): Promise<PdfFile> {
  return queueForUser(core, scope.userId, async () => {
    // Only the reading is heavy work, so that a long rendering holds up none of the user's calls.
    const report = await queueHeavyWork(core, scope, () => readReport(core, scope, options));
    const { id, createdAt } = report.workSession;
    return {
      filename: `work-session-${createdAt.toISOString().slice(0, 10)}-${id.slice(0, 8)}.pdf`,
      contentType: "application/pdf",
      base64: await renderInThread(report),
    };
  });
}

/** A user's exports run one after another, so one user cannot hold every thread. */
function queueForUser<Result>(
  core: Core,
  userId: string,
  work: () => Promise<Result>,
): Promise<Result> {
  const { threads, byUser } = queuesOf(core);
  const own =
    byUser.get(userId) ?? new PQueue({ concurrency: 1 }).on("idle", () => byUser.delete(userId));
  byUser.set(userId, own);
  if (own.size >= MAX_WAITING_PER_USER) throw new Refusal("rate_limited", { retryAfterSeconds: 5 });
  return own.add(() => threads.add(work));
}

/**
 * Renders in a worker, so that the server never loads the PDF library and the memory is freed
 * after.
 */
async function renderInThread(report: Report): Promise<string> {
  const resourceLimits = { maxOldGenerationSizeMb: MAX_HEAP_MEGABYTES };
  const worker = new Worker(WORKER_FILE, { workerData: report, resourceLimits });
  try {
    const [base64] = await once(worker, "message", { signal: AbortSignal.timeout(MAX_RENDER_MS) });
    return base64;
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const hitLimit = code === "ABORT_ERR" || code === "ERR_WORKER_OUT_OF_MEMORY";
    throw hitLimit ? new Refusal("report_too_large") : error;
  } finally {
    await worker.terminate();
  }
}
