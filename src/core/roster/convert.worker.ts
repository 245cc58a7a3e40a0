import { isMainThread, parentPort, Worker, workerData } from "node:worker_threads";
import type { ConversionJob } from "./convert-in-worker";

// This file runs twice in the worker process: one thread converts, and the main one watches it.

const MEGABYTE = 1024 * 1024;
const WATCH_INTERVAL_MS = 20;

function stopProcess(): void {
  process.kill(process.pid, "SIGKILL");
}

function superviseConversion(job: ConversionJob): void {
  // The heap's limit is the lower one, so that garbage is collected before the process is stopped.
  const resourceLimits = { maxOldGenerationSizeMb: Math.ceil(job.megabytes * 0.7) };
  new Worker(import.meta.filename, { workerData: job, resourceLimits })
    .once("message", (conversion) => process.send?.(conversion))
    .once("error", (error: NodeJS.ErrnoException) => {
      if (error.code !== "ERR_WORKER_OUT_OF_MEMORY") throw error;
      stopProcess();
    });
  setInterval(() => {
    if (process.memoryUsage.rss() > job.megabytes * MEGABYTE) stopProcess();
  }, WATCH_INTERVAL_MS);
}

if (isMainThread) {
  process.once("message", superviseConversion).once("disconnect", stopProcess);
} else {
  const { convertWorkbook } = await import("./convert");
  const { buffer, byteOffset, byteLength } = workerData.file;
  const file = Buffer.from(buffer, byteOffset, byteLength);
  parentPort?.postMessage(await convertWorkbook(workerData.format, file));
}
