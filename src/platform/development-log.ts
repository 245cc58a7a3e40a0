import { findSourceMap } from "node:module";
import { fileURLToPath } from "node:url";
import { type DestinationStream, levels } from "pino";

/** A position in a stack trace, such as `file:///app/dist/main.js:12:5`. */
const POSITION = /(file:\/\/[^\s()]+):(\d+):(\d+)/g;

/** Prints the log for a person at a terminal, with an error's message and stack on their own lines. */
export const developmentLog: DestinationStream = {
  write(line) {
    const { level, time, pid, hostname, msg, error, ...fields } = JSON.parse(line);
    const details = Object.keys(fields).length > 0 ? ` ${JSON.stringify(fields)}` : "";
    const cause = error ? `\n  ${error.message}${toSourcePositions(error.stack ?? "")}` : "";
    process.stderr.write(`${levels.labels[level]}: ${msg}${details}${cause}\n`);
  },
};

// Next.js replaces Node's stack formatter with one that applies no source maps.
function toSourcePositions(stack: string): string {
  return stack.replace(POSITION, (position, file: string, line: string, column: string) => {
    const origin = findSourceMap(file)?.findOrigin(Number(line), Number(column));
    if (!origin || !("fileName" in origin) || !origin.fileName.startsWith("file:")) return position;
    return `${fileURLToPath(origin.fileName)}:${origin.lineNumber}:${origin.columnNumber}`;
  });
}
