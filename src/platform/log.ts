import { join } from "node:path";
import { type DestinationStream, type LevelWithSilent, type Logger, pino } from "pino";
import { createStream, type RotatingFileStream } from "rotating-file-stream";
import { findDatabaseError } from "./db/errors";
import { developmentLog } from "./development-log";
import { isDevelopment } from "./env";

export type { Logger };

/**
 * An error as it is logged, without a query's parameters, which Drizzle puts in message and stack.
 */
function describeError(error: unknown): { message: string; stack?: string } {
  if (!(error instanceof Error)) return { message: String(error) };
  const header = `${error.name}: ${error.message}`;
  const frames = error.stack?.startsWith(header) ? error.stack.slice(header.length) : undefined;
  const withQuery = "params" in error ? "a query failed" : header;
  return { message: findDatabaseError(error)?.message ?? withQuery, stack: frames };
}

/** Log an error as `{ error }`. The log goes to stderr, which leaves stdout to commands. */
export function createLogger(
  level: LevelWithSilent,
  to: DestinationStream = isDevelopment() ? developmentLog : process.stderr,
): Logger {
  return pino(
    { level, serializers: { error: describeError }, timestamp: pino.stdTimeFunctions.isoTime },
    to,
  );
}

export type JsonLinesFile = { write(entry: object): void; close(): Promise<void> };

/** A rotated file under `logs/`, which is created when the first line is written. */
export function openJsonLinesFile(dataDir: string, name: string, log: Logger): JsonLinesFile {
  let stream: RotatingFileStream | undefined;
  function open(): RotatingFileStream {
    const options = { path: join(dataDir, "logs"), size: "10M", rotate: 5, mode: 0o600 } as const;
    return createStream(name, options).on("error", (error) => {
      stream = undefined;
      log.error({ error, file: name }, "cannot write a log file");
    });
  }
  return {
    write(entry) {
      stream ??= open();
      stream.write(`${JSON.stringify(entry)}\n`);
    },
    close: () => new Promise((done) => (stream ? stream.end(done) : done())),
  };
}
