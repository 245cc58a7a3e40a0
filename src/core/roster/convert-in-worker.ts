import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import PQueue from "p-queue";
import { bundleDir } from "@/platform/package-root";
import type { Conversion, ConvertedFormat } from "./convert";
import { createPacer } from "./pace";
import { type RowBatches, UnreadableFile } from "./table";
import type { Sheet } from "./workbook";

export type ConversionLimits = { milliseconds: number; megabytes: number };
export type ConversionJob = { format: ConvertedFormat; file: Buffer; megabytes: number };

/** The build bundles ./convert.worker.ts into this file. */
const WORKER_FILE = join(bundleDir, "convert.worker.js");
const LIMITS: ConversionLimits = { milliseconds: 60_000, megabytes: 768 };

/** One file at a time, so that the limit on memory holds for the whole node. */
const queue = new PQueue({ concurrency: 1 });

/**
 * The worker is a process, not only a thread: a thread's limit leaves out buffers, and one large
 * allocation beyond it ends the whole server.
 */
async function runWorker(job: ConversionJob, milliseconds: number): Promise<Conversion> {
  const worker = fork(WORKER_FILE, {
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "ignore", "ipc"],
    timeout: milliseconds,
    killSignal: "SIGKILL",
  });
  let conversion: Conversion | undefined;
  worker.once("message", (message: Conversion) => {
    conversion = message;
    worker.kill("SIGKILL");
  });
  // Sending fails only if the worker has ended, which is handled below.
  worker.send(job, () => {});
  const [code, signal] = await once(worker, "exit");
  if (conversion) return conversion;
  if (signal) return { problem: { line: 0, reason: "workbook_too_complex" } };
  throw new Error(`The workbook worker ended with code ${code}`);
}

async function* parseBatches(batches: string[]): RowBatches {
  const pace = createPacer();
  for (const batch of batches) {
    yield JSON.parse(batch);
    await pace();
  }
}

/** Lists the sheets of an ODS or XLS file. SheetJS reads it whole, so a worker does that. */
export async function openInWorker(
  format: ConvertedFormat,
  file: Buffer,
  { milliseconds, megabytes }: ConversionLimits = LIMITS,
): Promise<Sheet[]> {
  const conversion = await queue.add(() => runWorker({ format, file, megabytes }, milliseconds));
  if ("problem" in conversion) {
    const { reason, line, value } = conversion.problem;
    throw new UnreadableFile(reason, line, value);
  }
  return conversion.sheets.map(({ name, hidden, batches }) => ({
    name,
    hidden,
    read: () => parseBatches(batches),
  }));
}
