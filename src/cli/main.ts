import { CommanderError } from "commander";
import { OperatorError } from "@/platform/operator-error";
import { createProgram } from "./program";
import { Interrupted } from "./signals";

const EXIT_FAILED = 1;
const EXIT_USAGE = 2;
const EXIT_INTERRUPTED = 130;

async function reportFailure(error: unknown): Promise<number> {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_USAGE;
  if (error instanceof Interrupted) return EXIT_INTERRUPTED;
  const sentence =
    error instanceof OperatorError ? error.message : (await import("./explain")).explain(error);
  console.error(sentence);
  return EXIT_FAILED;
}

// A reader that leaves early, as `head` does, must not stop a command from tidying up.
const streams = [process.stdout, process.stderr];
for (const stream of streams) stream.on("error", () => undefined);

try {
  await createProgram().parseAsync();
} catch (error) {
  process.exitCode = await reportFailure(error);
}

// Next.js leaves handles open, so the process would not end by itself.
await Promise.all(streams.map((stream) => new Promise((flushed) => stream.write("", flushed))));
process.exit();
